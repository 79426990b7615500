-- Arguments: a token (may be empty), a path with %s, and for a POST a body with %d.
-- Standard input has the values of %s, one on each line. They are used in that order, over and over.
-- With "-" for the body, each value is the whole body of a POST.
local prepared, values, turn = {}, {}, 0
local path, body

function init(arguments)
  path, body = arguments[2], arguments[3]
  if arguments[1] ~= "" then wrk.headers["Authorization"] = "Bearer " .. arguments[1] end
  if body then wrk.headers["Content-Type"] = "application/json" end
  for line in io.lines() do values[#values + 1] = line end
  if body and body ~= "-" then return end
  for index, value in ipairs(values) do
    prepared[index] = body and wrk.format("POST", path, nil, value) or wrk.format("GET", path:format(value))
  end
end

function request()
  turn = turn + 1
  local index = turn % #values + 1
  return prepared[index] or wrk.format("POST", path:format(values[index]), nil, body:format(turn))
end

function done(summary, latency)
  local errors = summary.errors
  print(("RESULT %d %d %d %d %d"):format(summary.requests, summary.duration, latency:percentile(50),
    latency:percentile(99), errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
