import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime } from "../shapes";
import { listReply, listVariables, presentList } from "./lists";
import { RoomFields, roomFilter, roomQuery, roomReply } from "./room-shapes";
import { toContract, toGraph } from "./spelling";
import { key, text } from "./value-shapes";

const TaskFields = graphql(`fragment HousekeepingTaskFields on HousekeepingTask {
  id: number propertyId: property { number } roomId: room { number } type status assigneeId notes createdAt completedAt
}`);

const type = choice(["cleaning", "inspection", "maintenance", "turndown"]);
const status = choice(["pending", "started", "done", "cancelled"]);
const assignee = z.union([z.int(), z.string()]).describe("Any id from the hotel's own roster.");

const taskReply = z
  .object({
    id: z.int(),
    property_id: z.int(),
    room_id: z.int(),
    type,
    status,
    assignee_id: assignee.nullable(),
    notes: z.string().nullable(),
    created_at: dateTime,
    completed_at: dateTime.nullable(),
  })
  .meta({ id: "HousekeepingTask" });

function presentTask(task: ResultOf<typeof TaskFields>): z.input<typeof taskReply> {
  const { assigneeId } = task;
  return {
    ...toContract(task),
    assignee_id:
      Number.isSafeInteger(Number(assigneeId)) && String(Number(assigneeId)) === assigneeId
        ? Number(assigneeId)
        : assigneeId,
  };
}

const boardReply = roomReply.extend({ tasks: z.array(taskReply) });

export const housekeepingRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/hk/rooms",
    summary: "A property's rooms with their open tasks",
    query: roomQuery,
    operation: graphql(
      `query ListHousekeepingRooms($propertyId: ID, $first: Int, $after: String, $filter: HotelRoomFilter, $sort: HotelRoomSortInput) {
        hotelRooms(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) {
          nodes { ...HotelRoomFields openTasks { ...HousekeepingTaskFields } } pageInfo { ...PageEnd }
        }
      }`,
      [RoomFields, TaskFields, PageEnd],
    ),
    variables: (request) => ({ ...listVariables(request), filter: roomFilter(request.query) }),
    reply: listReply(boardReply),
    present: ({ hotelRooms }, { query }) =>
      presentList(hotelRooms, query, boardReply, ({ openTasks, ...room }) => ({
        ...toContract(room),
        tasks: openTasks.map(presentTask),
      })),
  }),
  route({
    method: "POST",
    path: "/api/v1/hk/tasks",
    summary: "Add a housekeeping task",
    body: z.object({ room_id: key, type, assignee_id: assignee.transform(String).nullish(), notes: text }),
    example: { room_id: 1, type: "maintenance", notes: "The tap drips." },
    operation: graphql(
      `mutation CreateTask($input: HousekeepingTaskInput!, $idempotencyKey: String) {
        createHousekeepingTask(input: $input, idempotencyKey: $idempotencyKey) { ...HousekeepingTaskFields }
      }`,
      [TaskFields],
    ),
    variables: ({ body }) => ({ input: toGraph(body) }),
    statuses: [201],
    reply: taskReply,
    present: ({ createHousekeepingTask }) => presentTask(createHousekeepingTask),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/hk/tasks/{id}/status",
    summary: "Start, finish or cancel a task",
    body: z.object({ status }),
    example: { status: "done" },
    operation: graphql(
      `mutation SetTaskStatus($id: ID!, $input: UpdateHousekeepingTaskInput!, $idempotencyKey: String) {
        updateHousekeepingTask(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HousekeepingTaskFields }
      }`,
      [TaskFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: body }),
    reply: taskReply,
    present: ({ updateHousekeepingTask }) => presentTask(updateHousekeepingTask),
  }),
];
