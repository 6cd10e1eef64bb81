import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { UPLOAD_LIMITS } from "#kernel";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { PersonFields, personReply, presentPerson } from "./user-shapes";
import { blankable } from "./value-shapes";

const ROOM_FOR_TEXT = 1024 * 1024;

const PostFields = graphql(
  `fragment Post on Post {
    id author { ...Person } content photos { url } taggedEvent { id name } location createdAt likeCount commentCount likedByViewer
  }`,
  [PersonFields],
);
const UploadPhotos = graphql(
  `mutation UploadPhotos($photos: [FileContent!]!, $key: String) { uploadPhotos(photos: $photos, idempotencyKey: $key) { id } }`,
);
const CheckPost = graphql(`query CheckPost($input: CreatePostInput!) { checkPost(input: $input) }`);

const postReply = z
  .object({
    id: uuid,
    user: personReply,
    content: z.string(),
    photos: z.array(z.string()),
    tagged_event: z.object({ id: uuid, title: z.string() }).nullable(),
    location: z.string().nullable(),
    created_at: dateTime,
    stats: z.object({ likes_count: z.int(), comments_count: z.int() }),
    is_liked: z.boolean(),
  })
  .meta({ id: "CommunityPost" });

function presentPost(post: ResultOf<typeof PostFields>): z.input<typeof postReply> {
  return {
    id: post.id,
    user: presentPerson(post.author),
    content: post.content,
    photos: post.photos.map(({ url }) => url),
    tagged_event: post.taggedEvent && { id: post.taggedEvent.id, title: post.taggedEvent.name },
    location: post.location,
    created_at: post.createdAt,
    stats: { likes_count: post.likeCount, comments_count: post.commentCount },
    is_liked: post.likedByViewer,
  };
}

const likeReply = z.object({ liked: z.boolean(), likes_count: z.int() });
const file = z.custom<Buffer>(Buffer.isBuffer, "must be a file").meta({ type: "string", format: "binary" });

export const postRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/feed",
    summary: "The caller's feed, newest first",
    query: pageQuery,
    operation: graphql(
      `query GetFeed($first: Int, $skip: Int) { feed(first: $first, skip: $skip) { totalCount nodes { ...Post } } }`,
      [PostFields],
    ),
    variables: ({ query }) => pageVariables(query),
    reply: listReply(postReply),
    present: ({ feed }, { query }) => presentList(feed, query, presentPost),
  }),
  route({
    method: "POST",
    path: "/api/v1/posts",
    summary: "Publish a post, with up to 10 photos of 10 MB",
    bodyType: "multipart/form-data",
    bodyBytes: UPLOAD_LIMITS.files * UPLOAD_LIMITS.bytes + ROOM_FOR_TEXT,
    body: z.object({
      content: z.string(),
      event_id: blankable(uuid),
      location: blankable(),
      photos: z
        .preprocess((given) => given || undefined, z.array(file, "must be files").nullish())
        .describe("Send each as `photos[]` or `photos`."),
    }),
    aliases: { event_id: ["attached_event_id"] },
    example: { content: "See you at the sketch walk." },
    fieldNames: { photoIds: "photos" },
    operation: graphql(
      `mutation CreatePost($input: CreatePostInput!, $idempotencyKey: String) { createPost(input: $input, idempotencyKey: $idempotencyKey) { ...Post } }`,
      [PostFields],
    ),
    async variables({ body, headers, run }) {
      const { content, event_id: eventId, location, photos } = body;
      const input = { content, eventId, location };
      // A browser sends one empty file for a picker that was left alone.
      if (!photos || (photos.length <= 1 && !photos[0]?.length)) return { input };
      await run(CheckPost, { input });
      const key = headers["idempotency-key"]?.toString() || undefined;
      const { uploadPhotos } = await run(UploadPhotos, { photos, key });
      return { input: { ...input, photoIds: uploadPhotos.map(({ id }) => id) } };
    },
    statuses: [201],
    reply: postReply,
    present: ({ createPost }) => presentPost(createPost),
  }),
  route({
    method: "POST",
    path: "/api/v1/posts/{post_id}/like",
    summary: "Like a post",
    operation: graphql(`mutation LikePost($id: ID!) { likePost(id: $id) { likeCount } }`),
    variables: ({ params }) => ({ id: params.post_id }),
    reply: likeReply,
    present: ({ likePost }) => ({ liked: true, likes_count: likePost.likeCount }),
  }),
  route({
    method: "DELETE",
    path: "/api/v1/posts/{post_id}/like",
    summary: "Take a like back",
    operation: graphql(`mutation UnlikePost($id: ID!) { unlikePost(id: $id) { likeCount } }`),
    variables: ({ params }) => ({ id: params.post_id }),
    reply: likeReply,
    present: ({ unlikePost }) => ({ liked: false, likes_count: unlikePost.likeCount }),
  }),
];
