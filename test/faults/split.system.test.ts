import { SUBGRAPHS } from "../../server/modules/built-in";
import { checkPurchases } from "./purchases";
import { Site } from "./site";

checkPurchases(
  new Site(
    "gateway",
    SUBGRAPHS.map(({ name }) => name),
  ),
);
