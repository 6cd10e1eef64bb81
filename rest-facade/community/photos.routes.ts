import { createHash } from "node:crypto";
import { z } from "zod";
import { Failure, invalid, PHOTO_LIMITS, readGranted, sha256, writeGranted } from "#kernel";
import { graphql } from "../operation";
import { found, type Route, type RouteRequest, route } from "../route";
import { uuid } from "../shapes";

const RequestUploads = graphql(`
  mutation RequestUploads($count: Int!, $key: String) { requestPhotoUploads(count: $count, idempotencyKey: $key) { photoId grant } }`);
const FinishUpload = graphql(`mutation UploadPhoto($grant: String!) { finishPhotoUpload(grant: $grant) { id url } }`);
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

export const photoRoutes: readonly Route[] = [
  route({
    method: "PUT",
    path: "/api/v1/photo-uploads/{grant}",
    summary: "Upload a photo's bytes as the body, on a grant from the graph's requestPhotoUploads",
    bodyBytes: PHOTO_LIMITS.bytes,
    operation: FinishUpload,
    async variables({ ctx, params: { grant }, rawBody }) {
      await writeGranted(ctx, grant, rawBody);
      return { grant };
    },
    failures: [403, 410],
    reply: z.object({ id: uuid, url: z.string() }),
    present: ({ finishPhotoUpload }) => finishPhotoUpload,
  }),
  route({
    method: "GET",
    path: "/api/v1/photos/{photo_id}",
    summary: "A photo's file: a JPEG, PNG, WebP or GIF",
    operation: graphql(`query GetPhoto($id: ID!) { postPhoto(id: $id) { contentType readGrant } }`),
    variables: ({ params }) => ({ id: params.photo_id }),
    replyType: "image/jpeg",
    otherReplyTypes: ["image/png", "image/webp", "image/gif"],
    headersOf: ({ postPhoto }) => ({
      "content-type": found(postPhoto, "Photo").contentType,
      "cache-control": "private, max-age=86400, immutable",
    }),
    present: async ({ postPhoto }, { ctx }) =>
      found(await readGranted(ctx, found(postPhoto, "Photo").readGrant), "Photo"),
  }),
];
