import { type Context, MINUTE, type Schedule, sql } from "#kernel";
import { estranged } from "../follows/relations";

/** How many posts the caller can see in all, without visiting each. Triggers keep the tally. */
export async function countAllPosts(ctx: Context): Promise<number> {
  const counted = await ctx.row<{ total: number }>(sql`
    select (select coalesce(sum(posts), 0)::bigint from social.post_tally)
      - (select count(*) from social.posts where author_id = any(array${estranged(ctx)})) as total`);
  return counted?.total ?? 0;
}

export const mergePostTally: Schedule = {
  name: "merge-post-tally",
  everyMilliseconds: 10 * MINUTE,
  async run(ctx) {
    await ctx.rows(sql`
      with merged as (delete from social.post_tally returning posts)
      insert into social.post_tally select coalesce(sum(posts), 0) from merged`);
  },
};
