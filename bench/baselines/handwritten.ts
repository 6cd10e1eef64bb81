// Fastify and pg on Foyer's own tables, with prepared statements and no access rules, limits or logging.
import { fastify } from "fastify";
import { serveCheckout } from "./checkout";
import { serveEvents } from "./events";
import { serveHotel } from "./hotel";
import { serveScreens } from "./screens";
import { serveTours } from "./tours";

const app = fastify();
for (const serve of [serveEvents, serveTours, serveHotel, serveScreens, serveCheckout]) serve(app);
void app.listen({ host: "127.0.0.1", port: 0 }).then((url) => console.log(url));
