// The build puts the package in this file, so that users install nothing for it.
export { createStore, del, get, keys, set } from "idb-keyval";
