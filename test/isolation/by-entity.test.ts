// Tries each id on its own entity's rows, so that the work grows in line with the API.
import { checkIsolation } from "./checks";
import { rowsAmong } from "./entities";

checkIsolation(rowsAmong);
