export { broadcastTransport } from "./broadcast.js";
export { type RedisClient, type RedisTransport, redisTransport } from "./redis.js";
