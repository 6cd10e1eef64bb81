import type { Module } from "#kernel";
import { Comments } from "./comments/comment.entity";
import { Photos } from "./photos/photo.entity";
import { Posts } from "./posts/post.entity";
import { Profiles } from "./profiles/profile.entity";
import { Reports } from "./reports/report.entity";

export const entities: Module["entities"] = [Comments, Photos, Posts, Profiles, Reports];
