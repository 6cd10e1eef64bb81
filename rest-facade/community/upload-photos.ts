import { createHash } from "node:crypto";
import { Failure, invalid, sha256, writeGranted } from "#kernel";
import { graphql } from "../operation";
import type { RouteRequest } from "../route";

const RequestUploads = graphql(`
  mutation RequestUploads($count: Int!, $key: String) { requestPhotoUploads(count: $count, idempotencyKey: $key) { photoId grant } }`);
export const FinishUpload = graphql(
  `mutation UploadPhoto($grant: String!) { finishPhotoUpload(grant: $grant) { id url } }`,
);
const DiscardPhotos = graphql(`mutation DiscardPhotos($ids: [ID!]!) { discardPhotos(ids: $ids) }`);

/** Names the file by its place in the form. */
function aboutPhoto(index: number, error: unknown): unknown {
  if (!(error instanceof Failure) || !["invalid", "too_large"].includes(error.kind)) return error;
  const { message, facts } = invalid([
    { path: ["photos", index], message: error.facts.fields?.[0]?.message ?? error.message },
  ]);
  return new Failure(error.kind, error.code, message, facts);
}

/** Takes a form's files through the same grants as any client's, all of them or none, and returns their ids. */
export async function uploadPhotos(
  { ctx, run, headers }: Pick<RouteRequest, "ctx" | "run" | "headers">,
  files: readonly Buffer[],
): Promise<string[]> {
  // A repeat with the same key and files gets the same ids, and so makes the same post.
  const key =
    headers["idempotency-key"] &&
    sha256(
      [headers["idempotency-key"], ...files.map((file) => createHash("sha256").update(file).digest("hex"))].join(),
    );
  const { requestPhotoUploads: uploads } = await run(RequestUploads, { count: files.length, key: key || undefined });
  const ids = uploads.map(({ photoId }) => photoId);
  for (const [index, { grant }] of uploads.entries()) {
    try {
      await writeGranted(ctx, grant, files[index] as Buffer);
      await run(FinishUpload, { grant });
    } catch (error) {
      await run(DiscardPhotos, { ids });
      throw aboutPhoto(index, error);
    }
  }
  return ids;
}
