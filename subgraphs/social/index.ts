import { defineModule, type Module, notFound } from "#kernel";
import { CommentsResolver, PostCommentsResolver } from "./comments/comments.graphql";
import { entities } from "./entities";
import { FollowsResolver } from "./follows/follows.graphql";
import { socialActivity } from "./follows/relations";
import { socialTables } from "./migrations/0402-social";
import { postTally } from "./migrations/0850-post-tally";
import { socialViews } from "./migrations/1112-social-views";
import { erasePhotoFiles, sweepUnusedPhotos } from "./photos/erase-photos";
import { PhotosResolver } from "./photos/photos.graphql";
import { mergePostTally } from "./posts/post-tally";
import { EventPostsResolver, PostsResolver, UserPostsResolver } from "./posts/posts.graphql";
import { forgetUser } from "./profiles/forget-user";
import { ProfilesResolver } from "./profiles/profiles.graphql";
import { ReportsResolver } from "./reports/reports.graphql";

export const social: Module = defineModule({
  name: "social",
  // Posts are about events.
  requires: ["events"],
  entities,
  events: [socialActivity],
  resolvers: [
    ProfilesResolver,
    FollowsResolver,
    PhotosResolver,
    PostsResolver,
    UserPostsResolver,
    EventPostsResolver,
    CommentsResolver,
    PostCommentsResolver,
    ReportsResolver,
  ],
  migrations: [socialTables, postTally, socialViews],
  views: ["social.friendships"],
  // What was there a moment ago has been deleted.
  constraints: {
    comments_of_a_post: () => notFound("Post"),
    likes_of_a_post: () => notFound("Post"),
    likes_of_a_comment: () => notFound("Comment"),
  },
  hooks: { userForgotten: forgetUser },
  jobs: [erasePhotoFiles],
  schedules: [sweepUnusedPhotos, mergePostTally],
  demo: async () => [(await import("./demo/index.js")).communityDemo],
});
