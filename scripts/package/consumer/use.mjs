import * as kenaz from "kenaz";
import * as io from "kenaz/io";
import tryBackends from "./backends.cjs";

await tryBackends(kenaz, io);
