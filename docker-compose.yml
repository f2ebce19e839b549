# A Ray head, its workers, and MLflow on PostgreSQL. docs/cluster.md tells how to start and use them.
# The two secrets come from the environment or from .env, which git ignores and only you may read.
# No service runs as root. The three volumes outlive the containers.

# No `image`: each service gets a tag of its own, since builds that share one tag collide.
x-colonnade: &colonnade
  build:
    context: .
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-ray-environment: &ray-environment
  RAY_AUTH_MODE: token
  RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set RAY_AUTH_TOKEN to a long random text}
  MLFLOW_TRACKING_URI: http://mlflow:5000

x-health: &health
  interval: 10s
  timeout: 10s
  retries: 3
  start_period: 90s

services:
  postgres:
    image: postgres:15-bookworm
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: mlflow
      POSTGRES_DB: mlflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a long random text}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --host=postgres, --port=5432, --username=mlflow]

  mlflow:
    <<: *colonnade
    command:
      - mlflow
      - server
      - --host=mlflow
      - --port=5000
      - --workers=1
      - --backend-store-uri=postgresql+psycopg2://mlflow@postgres:5432/mlflow
      - --serve-artifacts
      - --artifacts-destination=/artifacts
      - --allowed-hosts=mlflow:5000,127.0.0.1:5000,localhost:5000
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a long random text}
      MLFLOW_DISABLE_TELEMETRY: "true"
      MLFLOW_MODEL_CATALOG_URI: ""
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
    ports:
      - 127.0.0.1:5000:5000
    volumes:
      - artifacts:/artifacts
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, python, /opt/colonnade/docker/healthy.py, mlflow, "http://mlflow:5000"]

  head:
    <<: *colonnade
    command: [colonnade, node, head, --host=head, --port=6379, --api-port=8265]
    environment: *ray-environment
    shm_size: 2gb
    ports:
      - 127.0.0.1:8265:8265
    volumes:
      - results:/results
    depends_on:
      mlflow: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, python, /opt/colonnade/docker/healthy.py, head, "http://head:8265"]

  worker:
    <<: *colonnade
    command: [colonnade, node, worker, "--address=head:6379", "--cpus=${WORKER_CPUS:-2}"]
    environment: *ray-environment
    shm_size: 2gb
    depends_on:
      head: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, python, /opt/colonnade/docker/healthy.py, worker, "http://head:8265"]

volumes:
  database:
  artifacts:
  results:
