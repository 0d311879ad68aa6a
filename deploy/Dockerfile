# One image for every role. From the repository's root: docker build -f deploy/Dockerfile -t trikey:0.1.0 .
FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The package's own scripts need the sources, and LevelDB comes prebuilt.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
# The volume of a worker, or of "trikey serve".
RUN install -d -o 1000 -g 1000 /data
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# The proto files and package.json are read at run time.
COPY proto proto
COPY package.json LICENSE NOTICE* ./
ENV NODE_ENV=production
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 7700 7701 7702 7780 9464
# With no shell in between, SIGTERM reaches the role.
ENTRYPOINT ["node", "/app/dist/app/cli/main.js"]
CMD ["--help"]
