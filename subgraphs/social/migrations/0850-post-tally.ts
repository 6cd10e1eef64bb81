import type { Migration } from "#kernel";

export const postTally: Migration = {
  name: "0850-post-tally",
  sql: `
    -- These rows add up to the number of posts. Writers only ever add one, so they never wait for each other.
    create table social.post_tally (posts bigint not null);

    create function social.tally_posts() returns trigger language plpgsql as $$
    begin
      insert into social.post_tally select count(*) * tg_argv[0]::integer from changed having count(*) > 0;
      return null;
    end $$;
    create trigger tally_added after insert on social.posts referencing new table as changed
      for each statement execute function social.tally_posts(1);
    create trigger tally_removed after delete on social.posts referencing old table as changed
      for each statement execute function social.tally_posts('-1');

    insert into social.post_tally select count(*) from social.posts;
  `,
};
