import { request } from "undici";
import { checkReply } from "./openapi";

/** `fetch` costs several times as much as `request`, so it only encodes forms. */
async function send(url, options) {
  if (options.body instanceof FormData || options.body instanceof URLSearchParams) {
    const reply = await fetch(url, { ...options, redirect: "manual" });
    return { status: reply.status, headers: reply.headers, bytes: Buffer.from(await reply.arrayBuffer()) };
  }
  const { statusCode, headers, body } = await request(url, options);
  return { status: statusCode, headers: new Headers(headers), bytes: Buffer.from(await body.arrayBuffer()) };
}

/** Talks to a running Foyer over HTTP, as any client would. */
export class Client {
  url = "";

  /** Any request, unchecked. `raw` is sent as it is; `body` as JSON. */
  async http(method, path, { token, tenant, key, body, raw, headers } = {}) {
    const response = await send(this.nextUrl() + path, {
      method,
      body: raw ?? JSON.stringify(body),
      headers: {
        ...((body ?? raw) !== undefined && !(raw instanceof FormData) && { "content-type": "application/json" }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...(tenant && { "x-tenant-id": tenant }),
        ...(key && { "idempotency-key": key }),
        ...headers,
      },
    });
    const { bytes } = response;
    const isJson = /json/.test(response.headers.get("content-type") ?? "");
    const text = bytes.length > 0 ? bytes.toString() : undefined;
    return {
      status: response.status,
      headers: response.headers,
      bytes,
      body: isJson && text ? JSON.parse(text) : text,
    };
  }

  /** A request to a route. Its reply must be as the OpenAPI document says, and never a 500. */
  async rest(method, path, options = {}) {
    const reply = await this.http(method, path, options);
    checkReply(method, path, reply, options, this.options?.split ? "split" : "single");
    if (reply.status === 500 && !options.mayCrash)
      throw new Error(`${method} ${path} answered 500\n${this.errorLog()}`);
    return reply;
  }

  /** The body of a request that must succeed. */
  async ok(method, path, options = {}) {
    const { status, body } = await this.rest(method, path, options);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  async graphql(query, variables = {}, options = {}) {
    return (await this.http("POST", "/graphql", { ...options, body: { query, variables } })).body;
  }

  /** The data of an operation that must succeed. */
  async data(query, variables = {}, options = {}) {
    const { data, errors } = await this.graphql(query, variables, options);
    if (errors) throw new Error(`${JSON.stringify(errors)}\n${this.errorLog()}`);
    return data;
  }

  /** The first error's code, or undefined if there was none. */
  async errorCode(query, variables = {}, options = {}) {
    return (await this.graphql(query, variables, options)).errors?.[0].extensions.code;
  }

  nextUrl() {
    return this.url;
  }

  errorLog() {
    return "";
  }
}
