import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  defineInput,
  id,
  notFound,
  type Page,
  type PageRequest,
  prose,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import { Comments } from "../comments/comment.entity";
import { removePost } from "../posts/manage-posts";
import { Posts } from "../posts/post.entity";
import { loadProfile, Profiles } from "../profiles/profile.entity";
import { requireParticipant } from "../shared/participants";
import { type Report, type ReportStatus, ReportSubject, Reports, reportStates } from "./report.entity";

export const ReportInput = defineInput("ReportContentInput", "A complaint for the platform's admins.", {
  subject: ReportSubject.input.describe("What kind of thing it is about."),
  subjectId: id.describe("The id of the post, comment or user."),
  reason: prose(1000).min(1, "must not be empty").describe("What is wrong."),
});
export type ReportInput = z.output<typeof ReportInput>;

/** A block is no bar here: people often block first and report afterwards. */
async function findSubject(
  tx: Transaction,
  { subject, subjectId }: ReportInput,
): Promise<{ authorId: string; content: string | null } | null> {
  if (subject === "post") return tx.lock(Posts, subjectId);
  if (subject === "comment") return tx.lock(Comments, subjectId);
  const user = await tx.ports.people.keep(tx, subjectId);
  return { authorId: user.id, content: (await loadProfile(tx, user.id)).bio };
}

/** A second report by the same person, while the first is open, adds nothing. */
export async function report(tx: Transaction, input: ReportInput): Promise<boolean> {
  const { id: reporterId } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const found = await findSubject(tx, input);
  if (!found) throw notFound(input.subject === "post" ? "Post" : "Comment");
  const key = { subjectId: input.subjectId, reporterId, status: "open" } as const;
  await tx.lockOrInsert(Reports, key, {
    ...input,
    ...key,
    id: randomUUID(),
    authorId: found.authorId,
    excerpt: found.content,
    createdAt: tx.clock.now(),
  });
  return true;
}

export function listReports(ctx: Context, page: PageRequest, status: ReportStatus = "open"): Promise<Page<Report>> {
  return readPage(
    ctx,
    { source: Reports, where: sql`status = ${status}`, sort: { createdAt: "timestamptz", id: "uuid" } },
    page,
  );
}

/** Upholding one report closes all the open ones about the same thing. */
export async function resolveReport(tx: Transaction, id: string, uphold: boolean): Promise<Report> {
  const found = await tx.lock(Reports, id);
  if (!found) throw notFound("Report");
  reportStates.move(found, uphold ? "upheld" : "dismissed");
  if (!uphold) return found;
  const { subject, subjectId } = found;
  if (subject === "post") await removePost(tx, subjectId);
  const comment = subject === "comment" && (await tx.lock(Comments, subjectId));
  if (comment) await tx.remove(comment);
  const profile = subject === "user" && (await tx.lock(Profiles, subjectId));
  if (profile) profile.bio = null;
  await tx.rows(sql`update social.reports set status = 'upheld' where subject_id = ${subjectId} and status = 'open'`);
  return found;
}
