import { openApiBreaks } from "./openapi";

const json = (schema) => ({ content: { "application/json": { schema } } });

function sample() {
  const order = {
    type: "object",
    required: ["id", "total"],
    properties: {
      id: { type: "string", format: "uuid" },
      total: { type: "integer" },
      status: { anyOf: [{ type: "string", enum: ["paid", "open"] }, { type: "null" }] },
      parts: { type: "array", items: { $ref: "#/components/schemas/Order" } },
    },
  };
  const input = {
    type: "object",
    required: ["seats"],
    properties: {
      seats: { type: "integer", maximum: 10 },
      note: { type: ["string", "null"] },
      method: { type: "string", enum: ["card", "pix"] },
    },
  };
  const post = {
    parameters: [{ name: "lang", in: "query", schema: { type: "string" } }],
    requestBody: json(input),
    responses: { 201: json({ $ref: "#/components/schemas/Order" }), 409: {} },
  };
  return {
    order,
    input,
    post,
    document: { paths: { "/orders": { post } }, components: { schemas: { Order: order } } },
  };
}

function breaksAfter(change) {
  const parts = sample();
  change(parts);
  return openApiBreaks(sample().document, parts.document).map((line) => line.replace("POST /orders: ", ""));
}
const set = Object.assign;

test.each([
  ["the route was removed", ({ document }) => delete document.paths["/orders"]],
  ["status 409 was removed", ({ post }) => delete post.responses[409]],
  ["reply 201 as application/json was removed", ({ post }) => set(post.responses, { 201: {} })],
  ["reply 201.total was removed", ({ order }) => delete order.properties.total],
  ["reply 201.total may now be missing", ({ order }) => order.required.pop()],
  [
    "reply 201.total changed type from integer to number",
    ({ order }) => set(order.properties.total, { type: "number" }),
  ],
  [
    "reply 201.total changed type from integer to integer or null",
    ({ order }) => set(order.properties.total, { type: ["integer", "null"] }),
  ],
  [
    "reply 201.parts[] changed type from object to string",
    ({ order }) => set(order.properties.parts, { items: { type: "string" } }),
  ],
  ["reply 201.id is no longer a uuid", ({ order }) => delete order.properties.id.format],
  ['reply 201.status lost the value "open"', ({ order }) => order.properties.status.anyOf[0].enum.pop()],
  ['body.method lost the value "pix"', ({ input }) => input.properties.method.enum.pop()],
  ["body.note is now required", ({ input }) => input.required.push("note")],
  ["body.note was removed", ({ input }) => delete input.properties.note],
  ["body.note changed type from string or null to string", ({ input }) => input.properties.note.type.pop()],
  ["body.seats has a narrower maximum", ({ input }) => set(input.properties.seats, { maximum: 9 })],
  ["a body is now required", ({ post }) => set(post.requestBody, { required: true })],
  ["a token is now required", ({ post }) => set(post, { security: [{ bearer: [] }] })],
  ["query.lang has a narrower list of values", ({ post }) => set(post.parameters[0].schema, { enum: ["en"] })],
  ["header.x-key is now required", ({ post }) => post.parameters.push({ name: "X-Key", in: "header", required: true })],
])("a break: %s", (message, change) => {
  expect(breaksAfter(change)).toEqual([message]);
});

test.each([
  [
    "a new route and status",
    ({ document, post }) => set(document.paths, { "/more": { post } }) && set(post.responses, { 410: {} }),
  ],
  [
    "a new reply field",
    ({ order }) => set(order.properties, { fee: { type: "integer" } }) && order.required.push("fee"),
  ],
  ["a reply that is never null", ({ order }) => order.properties.status.anyOf.pop()],
  [
    "a new value",
    ({ order, input }) =>
      order.properties.status.anyOf[0].enum.push("void") && input.properties.method.enum.push("cash"),
  ],
  [
    "a wider input",
    ({ input }) => set(input.properties.seats, { type: "number", maximum: 99 }) && input.required.pop(),
  ],
  ["a named type written in place", ({ post, order }) => set(post.responses, { 201: json(order) })],
])("no break: %s", (_name, change) => {
  expect(breaksAfter(change)).toEqual([]);
});
