import { column, defineEnum, defineTable, type RowOf, States, type ValueOf } from "#kernel";

export const ReportSubject = defineEnum("ContentReportSubject", "What a report is about.", {
  post: "A post.",
  comment: "A comment.",
  user: "A user's profile.",
});
export type ReportSubject = ValueOf<typeof ReportSubject>;

export const ReportStatus = defineEnum("ContentReportStatus", "What became of a report.", {
  open: "Waiting for a platform admin.",
  dismissed: "Nothing was wrong.",
  upheld: "The post or comment was deleted, or the profile's bio was cleared.",
});
export type ReportStatus = ValueOf<typeof ReportStatus>;

export const reportStates = new States<ReportStatus>("report", "REPORT_CLOSED", {
  open: ["dismissed", "upheld"],
  dismissed: [],
  upheld: [],
});

export const Reports = defineTable("social.reports", {
  id: column.uuid(),
  reporterId: column.uuid(),
  subject: column.text().$type<ReportSubject>(),
  subjectId: column.uuid(),
  authorId: column.uuid(),
  /** The text as it was reported, which a later edit does not change. */
  excerpt: column.text().nullable(),
  reason: column.text(),
  status: column.text().$type<ReportStatus>(),
  createdAt: column.datetime(),
});
export type Report = RowOf<typeof Reports>;
