import { z } from "zod";
import { PHOTO_LIMITS, readGranted, writeGranted } from "#kernel";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { uuid } from "../shapes";
import { FinishUpload } from "./upload-photos";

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
    async present({ postPhoto }, { ctx, exchange }) {
      const { stream, length } = found(await readGranted(ctx, found(postPhoto, "Photo").readGrant), "Photo");
      if (length !== null) exchange.reply.header("content-length", length);
      return stream;
    },
  }),
];
