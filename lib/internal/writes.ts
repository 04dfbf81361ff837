export { describeFeed } from "../collection/feed/describe.ts";
