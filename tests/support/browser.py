"""Opens reports in Chromium, with no network, at the width of a phone."""

import html
import json
import re
import subprocess

PROBE = """<script>(async () => {
  const settle = () => new Promise(done => setTimeout(done, 200));
  await settle();
  const found = await (async () => { %s })();
  const boxes = [document.documentElement, ...document.querySelectorAll(".table, pre")];
  const sideways = Math.max(...boxes.map(box => box.scrollWidth - box.clientWidth));
  parent.postMessage([%d, {found, sideways, width: innerWidth}], "*");
})()</script>"""
FRAME = """<script>
  const results = [];
  onmessage = ({data: [i, result]}) => { results[i] = result; document.title = JSON.stringify(results); };
</script>"""


def probe(folder, *pages_and_scripts):
    """What each script returns in its page, none of which may scroll sideways. A script may `await settle()`."""
    frames = ""
    for i, (page, script) in enumerate(pages_and_scripts):
        (folder / f"probed{i}.html").write_text(page.read_text() + PROBE % (script, i))
        frames += f'<iframe src="probed{i}.html" width="400" height="200"></iframe>'
    (folder / "phone.html").write_text(FRAME + frames)
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'browser'}"]
    command = ["chromium", *flags, "--virtual-time-budget=20000", "--dump-dom", (folder / "phone.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    results = json.loads(html.unescape(re.search("<title>(.*)</title>", dom)[1]))
    assert [(result["width"], result["sideways"]) for result in results] == [(400, 0)] * len(pages_and_scripts)
    return [result["found"] for result in results]
