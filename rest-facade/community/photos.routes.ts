import { z } from "zod";
import { UPLOAD_LIMITS } from "#kernel";
import { graphql } from "../operation";
import { found, GrantedFile, type Route, route } from "../route";
import { uuid } from "../shapes";

const CheckUpload = graphql(`query CheckUpload($grant: String!) { checkPhotoUpload(grant: $grant) }`);

export const photoRoutes: readonly Route[] = [
  route({
    method: "PUT",
    path: "/api/v1/photo-uploads/{grant}",
    summary: "Upload a photo's bytes as the body, on a grant from the graph's requestPhotoUploads",
    bodyBytes: UPLOAD_LIMITS.bytes,
    operation: graphql(
      `mutation UploadPhoto($grant: String!, $file: FileContent) { finishPhotoUpload(grant: $grant, file: $file) { id url } }`,
    ),
    async variables({ run, params: { grant }, rawBody }) {
      // Asking first keeps a stranger's bytes out of the store.
      await run(CheckUpload, { grant });
      return { grant, file: rawBody };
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
    present: ({ postPhoto }) => new GrantedFile(found(postPhoto, "Photo").readGrant, "Photo"),
  }),
];
