import { column, defineTable } from "#kernel";

export const Blocks = defineTable("social.blocks", {
  blockerId: column.uuid().primary(),
  blockedId: column.uuid().primary(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});

export const Follows = defineTable("social.follows", {
  followerId: column.uuid().primary(),
  followedId: column.uuid().primary(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
