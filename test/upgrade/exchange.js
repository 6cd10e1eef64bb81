// Shared by the scripts that record a release's replies and the test that asks again, so both read a reply alike.
const { createHash } = require("node:crypto");

function bodyOf(type, bytes, requestId) {
  // A PDF's bytes depend on the library that drew it.
  if (/pdf/.test(type)) return bytes.subarray(0, 5).toString();
  if (/^image/.test(type)) return createHash("sha256").update(bytes).digest("hex");
  const text = requestId ? bytes.toString().replaceAll(requestId, "REQUEST_ID") : bytes.toString();
  return /json/.test(type) ? JSON.parse(text) : text;
}

/** Sends a request that is plain data, and returns its reply as plain data. */
async function exchange(url, { method = "GET", path, token, headers, body }) {
  const reply = await fetch(url + path, {
    method,
    body: JSON.stringify(body),
    headers: {
      ...(body && { "content-type": "application/json" }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...headers,
    },
  });
  const type = reply.headers.get("content-type")?.split(";")[0] ?? "";
  const bytes = Buffer.from(await reply.arrayBuffer());
  return { status: reply.status, type, body: bodyOf(type, bytes, reply.headers.get("x-request-id")) };
}

module.exports = { exchange };
