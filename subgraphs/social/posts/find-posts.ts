import {
  type Context,
  column,
  defineTable,
  type Listing,
  type Loader,
  notFound,
  PARENT_ID,
  type Page,
  type PageRequest,
  type RowOf,
  readChildPage,
  readPage,
  type Source,
  type Sql,
  sql,
  withJoins,
} from "#kernel";
import { callerId, estranged, loaderOfUnblocked } from "../follows/relations";
import { type LikeFacts, likeColumns, POST_LIKES } from "../likes/likes";
import { countAllPosts } from "./post-tally";

export const Posts = defineTable("social.posts", {
  id: column.uuid().primary(),
  authorId: column.uuid(),
  content: column.text(),
  eventId: column.uuid().nullable(),
  location: column.text().nullable(),
  createdAt: column.datetime(),
  editedAt: column.datetime().nullable(),
});

type PostFacts = LikeFacts & { readonly ordinal: number; readonly commentCount: number };
export type Post = RowOf<typeof Posts> & PostFacts;

function postsFor(ctx: Context): Source<Post> {
  return withJoins<RowOf<typeof Posts>, PostFacts>(Posts, sql``, {
    ...likeColumns(ctx, POST_LIKES, sql`posts.id`),
    ordinal: sql`posts.ordinal`,
    commentCount: sql`(select count(*) from social.comments where post_id = posts.id and comments.author_id not in ${estranged(ctx)})`,
  });
}

export const loadPost: Loader<Post | null> = loaderOfUnblocked(postsFor);

export async function postOrNotFound(ctx: Context, id: string): Promise<Post> {
  return (await loadPost(ctx, id)) ?? Promise.reject(notFound("Post"));
}

function newestFirst(ctx: Context, which: Sql): Listing<Post> {
  const where = sql`${which} and posts.author_id not in ${estranged(ctx)}`;
  return { source: postsFor(ctx), where, sort: { createdAt: "timestamptz", ordinal: "bigint" }, descending: true };
}

/** The newest of each author are merged, so that neither their older posts nor anyone else's are read. */
export async function readFeed(ctx: Context, page: PageRequest): Promise<Page<Post>> {
  const followed = sql`select followed_id from social.follows where follower_id = ${callerId(ctx)}`;
  const everyones = newestFirst(ctx, sql`true`);
  if (!(await ctx.row(sql`${followed} limit 1`)))
    return { ...(await readPage(ctx, everyones, page)), count: () => countAllPosts(ctx) };
  const merge: Listing<Post>["merge"] = (runOf) => sql`
    select own.* from (${followed} union all select ${callerId(ctx)}) as author (id)
    cross join lateral ${runOf(sql`posts.author_id = author.id`)} as own`;
  return readPage(ctx, { ...everyones, merge }, page);
}

export function listPostsBy(ctx: Context, authorId: string, page: PageRequest): Promise<Page<Post>> {
  return readChildPage(ctx, authorId, newestFirst(ctx, sql`posts.author_id = ${PARENT_ID}`), page);
}

export async function listPostsTagged(ctx: Context, eventId: string, page: PageRequest): Promise<Page<Post> | null> {
  if (!(await ctx.ports.communityEvents.isVisible(ctx, eventId))) return null;
  return readChildPage(ctx, eventId, newestFirst(ctx, sql`posts.event_id = ${PARENT_ID}`), page);
}

/** A tag of an event that the caller cannot see looks like no tag. */
export async function taggedEventOf({ eventId }: Post, ctx: Context): Promise<{ id: string } | null> {
  return eventId && (await ctx.ports.communityEvents.isVisible(ctx, eventId)) ? { id: eventId } : null;
}
