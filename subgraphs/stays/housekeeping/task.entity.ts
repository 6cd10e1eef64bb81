import { column, defineEnum, defineTable, type RowOf, States, type ValueOf } from "#kernel";
import { placedColumns } from "../shared/rows";

export const TaskKind = defineEnum("HousekeepingTaskType", "What is to be done in a room.", {
  cleaning: "Clean it. Finishing makes a dirty room clean.",
  inspection: "Check it. Finishing makes a clean room inspected.",
  maintenance: "Repair something.",
  turndown: "Prepare it for the night.",
});
export type TaskKind = ValueOf<typeof TaskKind>;

export const TaskStatus = defineEnum("HousekeepingTaskStatus", "How far a task has got.", {
  pending: "Not begun.",
  started: "Under way.",
  done: "Finished.",
  cancelled: "No longer needed.",
});
export type TaskStatus = ValueOf<typeof TaskStatus>;

export const taskStates = new States<TaskStatus>("task", "TASK_INVALID_STATE", {
  pending: ["started", "done", "cancelled"],
  started: ["done", "cancelled"],
  done: [],
  cancelled: [],
});

export const Tasks = defineTable("stays.housekeeping_tasks", {
  ...placedColumns,
  roomId: column.uuid(),
  type: column.text().$type<TaskKind>(),
  status: column.text().$type<TaskStatus>(),
  assigneeId: column.text().nullable(),
  notes: column.text().nullable(),
  createdAt: column.datetime(),
  completedAt: column.datetime().nullable(),
});
export type Task = RowOf<typeof Tasks>;
