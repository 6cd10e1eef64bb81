const { appendFileSync } = require("node:fs");
const { join } = require("node:path");
const Ajv = require("ajv/dist/2020");
const addFormats = require("ajv-formats");
const document = require("../../schema/openapi.json");

/** The document leaves objects open so that clients accept new fields. Tests close them, to catch undocumented ones. */
const closed = JSON.parse(JSON.stringify(document), (_key, value) =>
  value?.type === "object" && value.properties ? { additionalProperties: false, ...value } : value,
);
const ajv = addFormats(new Ajv({ strict: false })).addSchema(closed, "openapi");

const ROUTES = Object.entries(document.paths)
  .flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      method: method.toUpperCase(),
      path,
      operation,
      pattern: new RegExp(`^${path.replace(/\{\w+\}/g, "[^/]+")}/?$`),
    })),
  )
  // A fixed segment outranks a parameter, as in the router.
  .sort((first, second) => first.path.split("{").length - second.path.split("{").length);

const served = new Set();

/** Throws unless the document describes this reply, and notes the route as tested in the topology if it succeeded. */
function checkReply(method, url, { status, headers, body }, { counts = true } = {}, topology = "single") {
  const route = ROUTES.find((candidate) => candidate.method === method && candidate.pattern.test(url.split("?")[0]));
  if (!route) throw new Error(`${method} ${url} is not in the OpenAPI document`);
  const name = `${method} ${route.path}`;
  const fail = (problem) => {
    throw new Error(`${name} answered ${status} ${problem}: ${JSON.stringify(body)?.slice(0, 2000)}`);
  };
  const response = route.operation.responses[status] ?? fail("which is not documented");
  if (response.content) {
    const type = headers.get("content-type")?.split(";")[0];
    if (!response.content[type]) fail(`as ${type}`);
    const pointer = ["paths", route.path, method.toLowerCase(), "responses", String(status), "content", type, "schema"];
    const validate = ajv.getSchema(
      `openapi#/${pointer.map((part) => encodeURIComponent(part.replaceAll("/", "~1"))).join("/")}`,
    );
    if (type.endsWith("json") && !validate(body)) fail(ajv.errorsText(validate.errors));
  } else if (body !== undefined) fail("with a body");
  const line = `${topology} ${name}\n`;
  if (counts && status < 300 && !served.has(line)) {
    served.add(line);
    appendFileSync(join(process.env.TEST_FOLDER, "routes-served"), line);
  }
}

module.exports = { ROUTES, checkReply };
