import { StoreProvider } from "./store-context";

export default ({ children }) => (
  <html lang="en">
    <body>
      <StoreProvider>{children}</StoreProvider>
    </body>
  </html>
);
