import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { PersonFields, personReply, presentPerson } from "./user-shapes";

const COMMENTS = "/api/v1/posts/{post_id}/comments";

const CommentFields = graphql(
  `fragment Comment on PostComment { id author { ...Person } content createdAt likeCount likedByViewer }`,
  [PersonFields],
);

const commentReply = z
  .object({
    id: uuid,
    user: personReply,
    content: z.string(),
    created_at: dateTime,
    likes_count: z.int(),
    is_liked: z.boolean(),
  })
  .meta({ id: "CommunityComment" });

function presentComment({
  id,
  author,
  content,
  createdAt,
  likeCount,
  likedByViewer,
}: ResultOf<typeof CommentFields>): z.input<typeof commentReply> {
  return {
    id,
    user: presentPerson(author),
    content,
    created_at: createdAt,
    likes_count: likeCount,
    is_liked: likedByViewer,
  };
}

export const commentRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: COMMENTS,
    summary: "A post's comments, oldest first",
    query: pageQuery,
    operation: graphql(
      `query ListComments($id: ID!, $first: Int, $skip: Int) {
        post(id: $id) { comments(first: $first, skip: $skip) { totalCount nodes { ...Comment } } }
      }`,
      [CommentFields],
    ),
    variables: ({ params, query }) => ({ id: params.post_id, ...pageVariables(query) }),
    reply: listReply(commentReply),
    present: ({ post }, { query }) => presentList(found(post, "Post").comments, query, presentComment),
  }),
  route({
    method: "POST",
    path: COMMENTS,
    summary: "Comment on a post",
    body: z.object({ content: z.string() }),
    example: { content: "Count me in." },
    operation: graphql(
      `mutation CreateComment($postId: ID!, $content: String!, $idempotencyKey: String) {
        createComment(postId: $postId, content: $content, idempotencyKey: $idempotencyKey) { ...Comment }
      }`,
      [CommentFields],
    ),
    variables: ({ params, body }) => ({ postId: params.post_id, content: body.content }),
    statuses: [201],
    reply: commentReply,
    present: ({ createComment }) => presentComment(createComment),
  }),
];
