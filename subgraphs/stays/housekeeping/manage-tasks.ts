import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  applyChanges,
  clearable,
  defineInput,
  defineTopic,
  line,
  optional,
  prose,
  type Topic,
  type Transaction,
} from "#kernel";
import { propertyOf } from "../properties/find-properties";
import { changeRoom } from "../rooms/change-room";
import { type Housekeeping, type Room, Rooms } from "../rooms/room.entity";
import { keyOf, lockById, lockOwned } from "../shared/rows";
import { type Task, TaskKind, TaskStatus, Tasks, taskStates } from "./task.entity";

export const taskCompleted: Topic<object> = defineTopic("housekeeping.task_completed", {
  role: "operator",
  scope: "housekeeping.read",
});

const details = {
  assigneeId: clearable(line(64)).describe("Who is to do it, by any id from the hotel's own roster."),
  notes: clearable(prose(2000)).describe("Instructions."),
};

export const TaskInput = defineInput("HousekeepingTaskInput", "A new task.", {
  roomId: keyOf("the room"),
  type: TaskKind.input.describe("What is to be done."),
  ...details,
});
export type TaskInput = z.output<typeof TaskInput>;

export const UpdateTaskInput = defineInput(
  "UpdateHousekeepingTaskInput",
  "Changes to a task. What is left out stays.",
  { status: optional(TaskStatus.input).describe("How far it has got. It only moves forward."), ...details },
);
export type UpdateTaskInput = z.output<typeof UpdateTaskInput>;

/** The status that finishing a task moves a room from, and to. */
const EFFECTS: Partial<Record<TaskKind, readonly [Housekeeping, Housekeeping]>> = {
  cleaning: ["dirty", "clean"],
  inspection: ["clean", "inspected"],
};

export function addTask(
  tx: Transaction,
  { id, tenantId, propertyId }: Room,
  { type, assigneeId = null, notes = null }: Omit<TaskInput, "roomId">,
): Promise<Task> {
  return tx.insert(Tasks, {
    id: randomUUID(),
    tenantId,
    propertyId,
    roomId: id,
    type,
    assigneeId,
    notes,
    status: "pending",
    createdAt: tx.clock.now(),
    completedAt: null,
  });
}

async function finish(tx: Transaction, task: Task): Promise<void> {
  const property = await propertyOf(tx, task);
  const room = await lockById(tx, Rooms, task.roomId);
  const [from, to] = EFFECTS[task.type] ?? [];
  if (room.status === from) await changeRoom(tx, property, room, { status: to });
  const { number, type, status, assigneeId, notes, createdAt, completedAt } = task;
  const assignee = /^[1-9]\d{0,14}$/.test(assigneeId ?? "") ? Number(assigneeId) : assigneeId;
  tx.publish(taskCompleted, task.tenantId, {
    id: number,
    property_id: property.number,
    room_id: room.number,
    type,
    status,
    assignee_id: assignee,
    notes,
    created_at: createdAt,
    completed_at: completedAt,
  });
}

export async function updateTask(tx: Transaction, key: string, changes: UpdateTaskInput): Promise<Task> {
  const task = await lockOwned(tx, Tasks, key, "Task");
  if (changes.status) taskStates.move(task, changes.status);
  const isDone = changes.status === "done";
  applyChanges(task, { ...changes, completedAt: isDone ? tx.clock.now() : undefined });
  if (isDone) await finish(tx, task);
  return task;
}
