import { column, defineTable } from "#kernel";

export const CommentLikes = defineTable("social.comment_likes", {
  targetId: column.uuid().primary(),
  userId: column.uuid().primary(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});

export const PostLikes = defineTable("social.post_likes", {
  targetId: column.uuid().primary(),
  userId: column.uuid().primary(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
