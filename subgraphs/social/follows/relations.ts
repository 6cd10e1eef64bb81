import { type Context, defineLoader, defineTopic, type Loader, type Source, type Sql, sql, type Topic } from "#kernel";
import { participantOf } from "../shared/participants";

function follows(follower: Sql, followed: Sql): Sql {
  return sql`exists (select from social.follows where follower_id = ${follower} and followed_id = ${followed})`;
}

export function callerId({ actor }: Context): Sql {
  return sql`${participantOf(actor)}::uuid`;
}

/** The users that the caller has blocked or is blocked by. Neither side sees what the other writes. */
export function estranged(ctx: Context): Sql {
  return sql`(select blocked_id from social.blocks where blocker_id = ${callerId(ctx)}
    union all select blocker_id from social.blocks where blocked_id = ${callerId(ctx)})`;
}

/** Loads posts or comments by id. One whose author is estranged from the caller is missing. */
export function loaderOfUnblocked<Row extends { id: string; authorId: string }>(
  sourceFor: (ctx: Context) => Source<Row>,
): Loader<Row | null> {
  return defineLoader<Row | null>(async (ctx, ids) => {
    const source = sourceFor(ctx);
    const rows = await ctx.rows<Row>(sql`
      select ${source.columns} from ${source.from}
      where ${source.column("id")} = any(${ids}::uuid[]) and ${source.column("authorId")} not in ${estranged(ctx)}`);
    return new Map(rows.map((row) => [row.id, row]));
  }, null);
}

/** How one user stands to the caller. */
interface Relation {
  readonly followed: boolean;
  readonly blocksCaller: boolean;
}

export const loadRelation: Loader<Relation> = defineLoader<Relation>(
  async (ctx, ids) => {
    const rows = await ctx.rows<Relation & { id: string }>(sql`
    select other.id, ${follows(callerId(ctx), sql`other.id`)} as followed,
      exists (select from social.blocks where blocker_id = other.id and blocked_id = ${callerId(ctx)}) as "blocksCaller"
    from unnest(${ids}::uuid[]) as other (id)`);
    return new Map(rows.map((row) => [row.id, row]));
  },
  { followed: false, blocksCaller: false },
);

interface FollowCounts {
  readonly followers: number;
  readonly following: number;
}

/** Counted from the rows, so a count can never drift from its list. */
export const loadFollowCounts: Loader<FollowCounts> = defineLoader<FollowCounts>(
  async (ctx, ids) => {
    const rows = await ctx.rows<FollowCounts & { id: string }>(sql`
    select wanted.id, (select count(*) from social.follows where followed_id = wanted.id) as followers,
      (select count(*) from social.follows where follower_id = wanted.id) as following
    from unnest(${ids}::uuid[]) as wanted (id)`);
    return new Map(rows.map((row) => [row.id, row]));
  },
  { followers: 0, following: 0 },
);

export type Activity =
  | { readonly kind: "post"; readonly postId: string; readonly authorId: string }
  | { readonly kind: "comment"; readonly commentId: string; readonly postId: string; readonly authorId: string }
  | { readonly kind: "follow" | "unfollow" | "block" | "unblock"; readonly userId: string; readonly otherId: string };

/** One topic, so that a subscriber learns of a follow or a block before the posts that come after it. */
export const socialActivity: Topic<Activity> = defineTopic("social.activity");
