-- For ArduPilot's APM/scripts folder. It puts EKF3 on its second source set while Godwit asks to lead, and back on the
-- first when Godwit trusts GNSS again or falls silent. It acts only on a change, so a pilot's switch still works.

local GNSS_SET, GODWIT_SET = 0, 1
local LEADING_QUALITY = 100 -- of ODOMETRY
local STEP_MS, PATIENCE_STEPS = 200, 10
local STATUSTEXT, NAMED_VALUE_FLOAT, GODWIT_COMPONENT = 253, 251, 197
local NO_FORWARDING = { ["SERIAL%d_OPTIONS"] = 1024, ["MAV%d_OPTIONS"] = 2 } -- before 4.7, and from it on

local is_leading, silent_steps = false, 0

local function has_private_port()
  for name, bit in pairs(NO_FORWARDING) do
    for port = 0, 8 do
      if math.floor(param:get(name:format(port)) or 0) & bit ~= 0 then
        return true
      end
    end
  end
  return false
end

-- A port that forwards nothing spares the radio, and then Godwit's words to the pilot must be passed on here.
local must_relay = has_private_port()
if must_relay then
  mavlink:init(10, 10)
  mavlink:register_rx_msgid(STATUSTEXT)
  mavlink:register_rx_msgid(NAMED_VALUE_FLOAT)
end

local function relay()
  for message in function() return (mavlink:receive_chan()) end do
    local length, component, id = string.unpack("<xxxBxxxxBI3", message)
    local payload = message:sub(13, 12 + length) .. string.rep("\0", 20) -- MAVLink 2 cuts trailing zeros
    if component == GODWIT_COMPONENT and id == STATUSTEXT then
      local severity, text = string.unpack("<Bz", payload)
      gcs:send_text(severity, text)
    elseif component == GODWIT_COMPONENT then
      local value, name = string.unpack("<xxxxfz", payload)
      gcs:send_named_float(name, value)
    end
  end
end

local function choose(leads, reason)
  if leads ~= is_leading then
    is_leading = leads
    ahrs:set_posvelyaw_source_set(leads and GODWIT_SET or GNSS_SET)
    gcs:send_text(4, reason)
  end
end

local function update()
  if visual_odom:healthy() then
    silent_steps = 0
    local leads = visual_odom:quality() >= LEADING_QUALITY
    choose(leads, leads and "EKF follows Godwit" or "EKF follows GNSS")
  else
    silent_steps = silent_steps + 1
    if silent_steps > PATIENCE_STEPS then
      choose(false, "Godwit is silent: EKF on its own")
    end
  end
  if must_relay then
    pcall(relay) -- no message may stop the switch
  end
  return update, STEP_MS
end

return update()
