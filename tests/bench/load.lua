-- Arguments: a token (may be empty), a path with %d, how many values %d takes, and for a POST a body with %d.
local prepared, count, turn = {}, 0, 0
local path, values, body

function init(arguments)
  path, values, body = arguments[2], tonumber(arguments[3]), arguments[4]
  if arguments[1] ~= "" then wrk.headers["Authorization"] = "Bearer " .. arguments[1] end
  if body then wrk.headers["Content-Type"] = "application/json" end
  math.randomseed(1)
  count = body and 0 or 50000
  for index = 1, count do
    prepared[index] = wrk.format("GET", path:format(math.random(values) - 1))
  end
end

function request()
  turn = turn + 1
  if body then return wrk.format("POST", path:format(math.random(values) - 1), nil, body:format(turn)) end
  return prepared[turn % count + 1]
end

function done(summary, latency)
  local errors = summary.errors
  print(("RESULT %d %d %d %d %d"):format(summary.requests, summary.duration, latency:percentile(50),
    latency:percentile(99), errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
