import { type Context, column, defineTable, type Loader, type RowOf, type Source, sql, withJoins } from "#kernel";
import { loaderOfUnblocked } from "../follows/relations";
import { CommentLikes } from "../likes/like.entity";
import { type LikeFacts, likeColumns } from "../likes/likes";

export const Comments = defineTable("social.comments", {
  id: column.uuid(),
  postId: column.uuid(),
  authorId: column.uuid(),
  content: column.text(),
  createdAt: column.datetime(),
  editedAt: column.datetime().nullable(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});

type CommentFacts = LikeFacts & { readonly ordinal: number };
export type Comment = RowOf<typeof Comments> & CommentFacts;

export function commentsFor(ctx: Context): Source<Comment> {
  return withJoins<RowOf<typeof Comments>, CommentFacts>(Comments, sql``, {
    ...likeColumns(ctx, CommentLikes, sql`comments.id`),
    ordinal: sql`comments.ordinal`,
  });
}

export const loadComment: Loader<Comment | null> = loaderOfUnblocked(commentsFor);
