import { type Context, column, defineTable, type Loader, type RowOf, type Source, sql, withJoins } from "#kernel";
import { estranged, loaderOfUnblocked } from "../follows/relations";
import { PostLikes } from "../likes/like.entity";
import { type LikeFacts, likeColumns } from "../likes/likes";

export const Posts = defineTable("social.posts", {
  id: column.uuid(),
  authorId: column.uuid(),
  content: column.text(),
  eventId: column.uuid().nullable(),
  location: column.text().nullable(),
  createdAt: column.datetime(),
  editedAt: column.datetime().nullable(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});

type PostFacts = LikeFacts & { readonly ordinal: number; readonly commentCount: number };
export type Post = RowOf<typeof Posts> & PostFacts;

export function postsFor(ctx: Context): Source<Post> {
  return withJoins<RowOf<typeof Posts>, PostFacts>(Posts, sql``, {
    ...likeColumns(ctx, PostLikes, sql`posts.id`),
    ordinal: sql`posts.ordinal`,
    commentCount: sql`(select count(*) from social.comments where post_id = posts.id and comments.author_id not in ${estranged(ctx)})`,
  });
}

export const loadPost: Loader<Post | null> = loaderOfUnblocked(postsFor);

/** Its rows add up to the number of posts. The table has no key: they are only ever summed. */
export const PostTally = defineTable("social.post_tally", {
  posts: column.bigint().primary(),
});
