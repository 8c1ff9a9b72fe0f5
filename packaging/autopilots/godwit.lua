-- For ArduPilot's APM/scripts folder. It puts EKF3 on its second source set while Godwit asks to lead, and back on the
-- first when Godwit trusts GNSS again. If Godwit falls silent while it leads, the fixes may be false, so the EKF
-- dead-reckons. A switch with the option Scripting1 gives it back to GNSS while it is low.

local GNSS_SET, GODWIT_SET = 0, 1
local LEADING_QUALITY = 100 -- of ODOMETRY
local SCRIPTING_1, SWITCH_LOW = 300, 0
local STEP_MS, PATIENCE_STEPS, REPEAT_STEPS = 200, 10, 150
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

local function is_switched_off()
  local switch = rc:find_channel_for_option(SCRIPTING_1)
  return switch and rc:has_valid_input() and switch:get_aux_switch_pos() == SWITCH_LOW
end

local function update()
  silent_steps = visual_odom:healthy() and 0 or silent_steps + 1
  if is_switched_off() then
    choose(false, "EKF follows GNSS, by the switch")
  elseif silent_steps == 0 then
    local leads = visual_odom:quality() >= LEADING_QUALITY
    choose(leads, leads and "EKF follows Godwit" or "EKF follows GNSS")
  elseif is_leading and silent_steps % REPEAT_STEPS == PATIENCE_STEPS then
    gcs:send_text(4, "Godwit is silent: EKF is dead reckoning")
  end
  if must_relay then
    pcall(relay) -- no message may stop the switch
  end
  return update, STEP_MS
end

return update()
