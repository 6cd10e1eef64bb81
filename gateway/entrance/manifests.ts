// Reads the files in which client tools list an app's operations.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { isRecord, StartupError } from "#kernel";
import { decodeText } from "#kernel/http";

export interface ListedDocument {
  readonly id: string;
  readonly text: string;
  /** The manifest that lists it. */
  readonly file: string;
}

const APOLLO_FORMAT = "apollo-persisted-query-manifest";
const text = z.string("must be text").trim().min(1, "must not be empty");

/** As @apollo/generate-persisted-query-manifest and Apollo's mobile clients write it. */
const apolloManifest = z
  .object({
    format: z.literal(APOLLO_FORMAT, `must be ${APOLLO_FORMAT}`),
    version: z.literal(1, "must be 1"),
    operations: z.array(z.object({ id: text, body: text }, "must have an id and a body"), "must be a list"),
  })
  .transform(({ operations }) => operations.map(({ id, body }) => ({ id, text: body })));

/** As the client preset of GraphQL Code Generator writes it. */
const codegenManifest = z
  .record(z.string(), text, "it must be Apollo's manifest, or an object of ids and their documents")
  .transform((documents) => Object.entries(documents).map(([id, body]) => ({ id: id.trim(), text: body })));

export function badManifest(file: string, cause: string): StartupError {
  return new StartupError(`the manifest ${file} is refused: ${cause.replace(/\s+/g, " ")}`);
}

/** Any fault in reading becomes the one line that names the file. */
function reading<Result>(file: string, fault: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw badManifest(file, `${fault} (${Object(error).code === "ENOENT" ? "no such file" : Object(error).message})`);
  }
}

function readManifest(file: string): ListedDocument[] {
  const bytes = reading(file, "it cannot be read", () => readFileSync(file));
  const json = reading(file, "it is not UTF-8", () => decodeText(bytes));
  const manifest: unknown = reading(file, "it is not JSON", () => JSON.parse(json));
  const isApollos = isRecord(manifest) && ("format" in manifest || "operations" in manifest);
  const { data, error } = (isApollos ? apolloManifest : codegenManifest).safeParse(manifest);
  if (data) return data.map((document) => ({ ...document, file }));
  const [{ path, message }] = error.issues as [z.core.$ZodIssue];
  throw badManifest(file, `${path.join(".")} ${message}`.trim());
}

/** A folder stands for the JSON files in it, so that each release of an app can add its own. */
function filesAt(path: string): string[] {
  if (!reading(path, "it cannot be read", () => statSync(path)).isDirectory()) return [path];
  const names = reading(path, "it cannot be read", () => readdirSync(path)).filter((name) =>
    /^[^.].*\.json$/i.test(name),
  );
  if (names.length === 0) throw badManifest(path, "the folder has no .json file");
  return names.sort().map((name) => join(path, name));
}

export function readManifests(paths: readonly string[]): ListedDocument[] {
  return paths.flatMap(filesAt).flatMap(readManifest);
}
