/** An HTTP request exactly as it arrived, so that a subgraph can check its signature. */
export interface SignedRequest {
  readonly body: Buffer;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>;
}

/** Null if the body is not JSON. */
export function jsonOf({ body }: SignedRequest): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return null;
  }
}
