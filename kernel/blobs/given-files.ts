import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Context } from "../context/context";
import { exposedAs } from "../inputs/input-types";
import { FileContentScalar, STAGED_FILE } from "../inputs/scalars";
import { gone } from "../values/errors";
import { blobsOf } from "./blobs-of";

/** A file in an operation's arguments. */
export interface GivenFile {
  readonly length: number;
  read(ctx: Context): Promise<Buffer>;
}

const keyOf = (id: string): string => `staged/${id}`;

function givenFile(content: string): GivenFile {
  const [, id, length] = STAGED_FILE.exec(content) ?? [];
  if (!id) return { length: Buffer.byteLength(content, "base64"), read: async () => Buffer.from(content, "base64") };
  return {
    length: Number(length),
    async read(ctx) {
      const bytes = await blobsOf(ctx).get(keyOf(id));
      if (!bytes) throw gone("UPLOAD_MISSING", "The file is no longer here; send it again");
      return bytes;
    },
  };
}

/** An argument of the type `FileContent`. */
export const fileContent: z.ZodType<GivenFile, string> = exposedAs(z.string(), FileContentScalar).transform(givenFile);

const holdsBytes = (value: unknown): boolean => Buffer.isBuffer(Array.isArray(value) ? value[0] : value);

/**
 * Runs an operation whose variables may be Buffers, or lists of them. Each waits in the blob store while the operation
 * runs and travels as its name, so that a large file never becomes text on the way to a subgraph's process.
 */
export function withFilesStaged<Result>(
  ctx: Context,
  variables: Readonly<Record<string, unknown>>,
  run: (variables: Readonly<Record<string, unknown>>) => Promise<Result>,
): Promise<Result> {
  return Object.values(variables).some(holdsBytes) ? stageAndRun(ctx, variables, run) : run(variables);
}

async function stageAndRun<Result>(
  ctx: Context,
  variables: Readonly<Record<string, unknown>>,
  run: (variables: Readonly<Record<string, unknown>>) => Promise<Result>,
): Promise<Result> {
  const keys: string[] = [];
  const stage = async (value: Buffer | Buffer[]): Promise<unknown> => {
    if (Array.isArray(value)) {
      const names: unknown[] = [];
      for (const bytes of value) names.push(await stage(bytes));
      return names;
    }
    const id = randomUUID();
    await blobsOf(ctx).put(keyOf(id), value);
    keys.push(keyOf(id));
    return `staged:${id}:${value.length}`;
  };
  try {
    const staged = { ...variables };
    for (const [name, value] of Object.entries(variables))
      if (holdsBytes(value)) staged[name] = await stage(value as Buffer | Buffer[]);
    return await run(staged);
  } finally {
    await Promise.all(keys.map((key) => blobsOf(ctx).delete(key)));
  }
}
