import type { Migration } from "#kernel";

export const socialViews: Migration = {
  name: "1112-social-views",
  additive: true,
  sql: `
    -- Two users who follow each other, once in each direction.
    create view social.friendships as
    select follows.follower_id as user_id, follows.followed_id as friend_id
    from social.follows join social.follows as back
      on back.follower_id = follows.followed_id and back.followed_id = follows.follower_id;
  `,
};
