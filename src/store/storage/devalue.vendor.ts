// The build puts the package in this file, since it is ESM only and `require` could not load it.
export { stringify, unflatten } from "devalue";
