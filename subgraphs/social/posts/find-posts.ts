import {
  type Context,
  type Listing,
  notFound,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  readPage,
  type Sql,
  sql,
} from "#kernel";
import { callerId, estranged } from "../follows/relations";
import { loadPost, type Post, postsFor } from "./post.entity";
import { countAllPosts } from "./post-tally";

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
