import type { AnyTable } from "#kernel";
import { Comments } from "./comments/comment.entity";
import { Blocks, Follows } from "./follows/follow.entity";
import { CommentLikes, PostLikes } from "./likes/like.entity";
import { Photos } from "./photos/photo.entity";
import { Posts, PostTally } from "./posts/post.entity";
import { Profiles } from "./profiles/profile.entity";
import { Reports } from "./reports/report.entity";

export const entities: readonly AnyTable[] = [
  Blocks,
  CommentLikes,
  Comments,
  Follows,
  Photos,
  PostLikes,
  PostTally,
  Posts,
  Profiles,
  Reports,
];
