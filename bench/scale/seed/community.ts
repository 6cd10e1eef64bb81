import { breadthOf, eachOf, FIRST_NAMES, idSql, nowSql, pickSql, type World, wordSql } from "../world";

const FOLLOWED = 50;
/** Users with a token. Those who follow people are the first authors, and the newcomers come after the last. */
export const READERS = 50;
export const NEWCOMER = 10_000;

export function authorsOf(world: World): number {
  return 2000 * breadthOf(world);
}

/** The authors in a user's feed, the user first. */
export function circleOf(user: number, world: World): number[] {
  return Array.from({ length: FOLLOWED + 1 }, (_, step) => (user + step * 37) % authorsOf(world));
}

export function tokenOf(user: number): string {
  return `hms_pat_bench_reader_${user}`;
}

/** Authors post in rotation. Post `n` has `n % 3` likes and as many comments. */
export function communitySql(world: World): string {
  const [authors, now] = [authorsOf(world), nowSql(world)];
  const reactions = `${eachOf(world.rows)}, generate_series(1, n % 3) as turn`;
  const reactor = idSql("user", `(n + turn * 101) % ${authors}`);
  return `
    insert into identity.users (id, email, name, platform_admin, created_at)
    select ${idSql("user", "n")}, ${wordSql("n")} || '@example.com', ${pickSql(FIRST_NAMES, "n")} || ' ' || initcap(${wordSql("n")}),
      false, ${now} - interval '5 years'
    from ${eachOf(NEWCOMER + READERS)};

    insert into identity.access_tokens
      (id, tenant_id, user_id, name, secret_hash, last_characters, role, follows_membership, scopes, expires_at, created_at)
    select ${idSql("token", "n")}, '${world.tenantId}', ${idSql("user", "n")}, 'App', encode(sha256(secret::bytea), 'hex'),
      right(secret, 4), 'customer', false, '{social.read}', ${now} + interval '1 day', ${now}
    from ${eachOf(NEWCOMER + READERS)}, replace('${tokenOf(0)}', '0', n::text) as secret where n % ${NEWCOMER} < ${READERS};

    insert into social.follows (follower_id, followed_id)
    select ${idSql("user", "n")}, ${idSql("user", `(n + step * 37) % ${authors}`)}
    from ${eachOf(authors)}, generate_series(1, ${FOLLOWED}) as step;

    insert into social.posts (id, author_id, content, created_at)
    select ${idSql("post", "n")}, ${idSql("user", `n % ${authors}`)},
      'A fine evening at ' || initcap(${wordSql("n")}) || '. Who is coming along next week?',
      ${now} - n * interval '10 minutes' / ${breadthOf(world)}
    from ${eachOf(world.rows)};

    insert into social.post_likes (target_id, user_id) select ${idSql("post", "n")}, ${reactor} from ${reactions};

    insert into social.comments (id, post_id, author_id, content, created_at)
    select ${idSql("comment", "n * 3 + turn")}, ${idSql("post", "n")}, ${reactor}, 'Count me in!',
      ${now} - n * interval '10 minutes' / ${breadthOf(world)}
    from ${reactions};`;
}
