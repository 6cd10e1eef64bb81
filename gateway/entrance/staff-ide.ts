import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { Failure, type Services } from "#kernel";
import { admit, credentialsFrom, requestFacts, servePage } from "#kernel/http";
import { type IdeExample, idePage } from "../ide";
import { maySeeSchema } from "./schema-privacy";

/**
 * A browser cannot add a bearer token to a page load, so this asks for one and fetches the IDE with it. A Basic
 * challenge would make the browser send its answer with every later request, also the console's.
 */
const ASK_FOR_TOKEN = `
const page = document.getElementById("page");
page.innerHTML = \`<form style="font: 1rem system-ui; margin: 0; padding: 2rem">
  <p><label>The IDE is for staff. Your token: <input type="password" autocomplete="off" required autofocus></label>
  <button>Open</button></p><p role="alert"></p></form>\`;
page.querySelector("form").onsubmit = async (event) => {
  event.preventDefault();
  const headers = { Authorization: "Bearer " + page.querySelector("input").value.trim() };
  const reply = await fetch("/graphql", { headers: { ...headers, Accept: "text/html" } }).catch(() => null);
  if (!reply || !reply.ok) return void (page.querySelector("[role=alert]").textContent = "That token does not open it.");
  const html = await reply.text();
  window.staffHeaders = headers;
  document.open();
  document.write(html);
  document.close();
};
`;

type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>;

/** Returns a handler that sends the IDE to those who may see the schema. */
export function serveIde(server: FastifyInstance, services: Services, examples: readonly IdeExample[]): Handler {
  const sendIde = servePage(server, "graphiql", idePage(examples));
  if (services.settings.introspection === "anyone") return async (_request, reply) => sendIde(reply);
  const askForToken = servePage(server, "graphiql-token", {
    title: "Foyer",
    assets: { "ask.js": async () => ASK_FOR_TOKEN },
  });
  return async (request, reply) => {
    const ctx = await admit(services, requestFacts(request), credentialsFrom(request.headers));
    if (maySeeSchema(ctx)) return sendIde(reply);
    if (ctx.actor.credential) throw new Failure("forbidden", "INTROSPECTION_DISABLED", "Only staff may use the IDE");
    return askForToken(reply.code(401).header("www-authenticate", "Bearer"));
  };
}
