import type { Contract } from "../contract";
import { authRoutes } from "./auth.routes";
import { commentRoutes } from "./comments.routes";
import { communityDialect } from "./dialect";
import { doorRoutes } from "./door.routes";
import { eventRoutes } from "./events.routes";
import { hostingRoutes } from "./hosting.routes";
import { photoRoutes } from "./photos.routes";
import { postRoutes } from "./posts.routes";
import { sandboxRoutes } from "./sandbox.routes";
import { ticketRoutes } from "./tickets.routes";
import { userRoutes } from "./users.routes";

export const community: Contract = {
  name: "community",
  domain: "events",
  description:
    "Events that users host, their tickets and check-in, profiles, follows, posts and the feed. Request keys may be snake_case or camelCase, such as `idToken`. Prices are whole rupiah.",
  dialect: communityDialect,
  routes: [
    ...authRoutes,
    ...userRoutes,
    ...eventRoutes,
    ...hostingRoutes,
    ...ticketRoutes,
    ...doorRoutes,
    ...postRoutes,
    ...commentRoutes,
    ...photoRoutes,
    ...sandboxRoutes,
  ],
};
