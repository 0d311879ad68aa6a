/** Operators' dashboards and alerts depend on these names, so the lists only grow. Each has the prefix `trikey_`. */
const names = (text) => text.trim().split(/\s+/);

const ROUTER = names(`
  index_documents index_segments index_size_bytes index_words
  query_duration_seconds query_errors_total query_postings_read replica_failovers_total`);

const COORDINATOR = names(`
  background_failures_total batch_finish_seconds batches_total documents_deleted_total documents_indexed_total
  max_load_ratio merges_total postings_written_total task_actual_cost_ratio task_estimated_cost_ratio
  utilization_ratio words_indexed_total written_bytes_total`);

const WORKER = names(`
  chunks_analysed_total copied_bytes_total disk_free_bytes disk_used_bytes scanned_postings_total
  task_redeliveries_total tasks_total
  worker_busy_seconds_total worker_running_tasks worker_threads`);

const MEMBER = names('grpc_requests_total nats_connected');
const CLUSTER = names(
  'coordinator_active replicas_desired replicas_in_sync shard_size_bytes shard_worker task_queue_depth workers workers_expected',
);

export const PROMISED = {
  serve: ['grpc_requests_total', ...ROUTER, ...COORDINATOR, ...WORKER].sort(),
  router: [...MEMBER, ...ROUTER].sort(),
  coordinator: [...MEMBER, ...COORDINATOR, ...CLUSTER].sort(),
  worker: [...MEMBER, ...WORKER].sort(),
};
