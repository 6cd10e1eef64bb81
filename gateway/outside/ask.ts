import { Agent } from "undici";
import { z } from "zod";
import { type Posting, post } from "../remote/post";

const MOST_REPLY_BYTES = 8 * 2 ** 20;

const agent = new Agent({ maxResponseSize: MOST_REPLY_BYTES });

const reportedError = z.object({
  message: z.string(),
  path: z
    .array(z.union([z.string(), z.int().nonnegative()]))
    .optional()
    .catch(undefined),
  extensions: z.record(z.string(), z.unknown()).catch({}),
});
export type ReportedError = z.output<typeof reportedError>;

const graphqlReply = z
  .object({ data: z.record(z.string(), z.unknown()).nullish(), errors: z.array(reportedError).nullish() })
  .refine(({ data, errors }) => data || errors?.length);
export type Reply = z.output<typeof graphqlReply>;

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Throws unless the subgraph gives a GraphQL reply. Many servers send a refusal with a 4xx or a 5xx, and that counts. */
export async function ask(request: object, { headers, ...posting }: Omit<Posting, "body">): Promise<Reply> {
  const { status, text } = await post(agent, {
    ...posting,
    headers: { accept: "application/json", ...headers },
    body: JSON.stringify(request),
  });
  if (status >= 300 && status < 400) throw new Error(`It answered ${status}, and redirects are not followed`);
  const { data: reply } = graphqlReply.safeParse(jsonIn(text));
  if (!reply) throw new Error(`It answered ${status}, with no GraphQL reply`);
  return reply;
}

/** It carries no token, as a Foyer that is starting does not yet serve the keys to check one with. */
export async function askForSdl(url: string, timeout: number): Promise<string> {
  const { data, errors } = await ask({ query: "{ _service { sdl } }" }, { url, timeout });
  const { sdl } = Object(data?._service);
  // PostgreSQL, which is to keep it, cannot store a NUL.
  if (typeof sdl === "string") return sdl.replaceAll("\0", "");
  throw new Error(`It did not answer { _service { sdl } }${errors?.[0] ? `: ${errors[0].message.slice(0, 200)}` : ""}`);
}
