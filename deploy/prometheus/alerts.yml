groups:
  - name: trikey-availability
    rules:
      - alert: TrikeyProcessDown
        expr: up{job="trikey"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          action: Describe the pod and read its last log; if it was killed for memory, raise its limit.
      # A pod that cannot be scheduled has no address, and so is no target that could be down.
      - alert: TrikeyWorkersMissing
        expr: max(trikey_workers_expected) - (count(up{job="trikey", role="worker"} == 1) or vector(0)) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Workers that are expected and not up: {{ $value }}."
          action: Look for a Pending worker pod and describe it; if fewer are meant, lower the coordinator's TRIKEY_WORKERS.
      - alert: TrikeyNoRouter
        expr: absent(up{job="trikey", role="router"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No router is up, so nothing can be searched.
          action: Describe the router pods; look for a missing Secret or image.
      - alert: TrikeyNoActiveCoordinator
        expr: absent(trikey_coordinator_active == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No coordinator is active, so the index cannot change and replicas go unwatched.
          action: Read the "not active" line in a coordinator's log, which names what it waits for.
      - alert: TrikeyNatsOutOfReach
        expr: trikey_nats_connected == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot reach NATS."
          action: Check the NATS pods, then the network policies.
      - alert: TrikeyIndexFilesUnavailable
        expr: count(max by (file) (trikey_replicas_in_sync) == 0)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Index files with no live replica: {{ $value }}."
          action: Bring back the workers that "trikey stats" lists as down, with their volumes, or restore a backup.
      - alert: TrikeyIndexFilesShortOfReplicas
        expr: count(max by (file) (trikey_replicas_in_sync) < scalar(max(trikey_replicas_desired)))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Index files short of replicas: {{ $value }}."
          action: Bring back the missing worker or add one, and take no other worker down meanwhile.
      - alert: TrikeyDiskFilling
        expr: trikey_disk_free_bytes / (trikey_disk_free_bytes + trikey_disk_used_bytes) < 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.worker }} has {{ $value | humanizePercentage }} of its volume left."
          action: Enlarge its volume or add a worker; a merge needs room for a second copy of what it merges.

  # The last batch's figures stay after indexing ends, and mean little for small batches. So the first two rules
  # hold only while words come in at a good rate.
  - name: trikey-indexing
    rules:
      - alert: TrikeyWorkersUnevenlyBusy
        expr: max(trikey_utilization_ratio) < 0.6 and on () sum(rate(trikey_words_indexed_total[10m])) > 10000
        for: 15m
        labels: { severity: info }
        annotations:
          summary: "Utilization is {{ $value | humanizePercentage }}."
          action: Look for a straggler; if estimated and actual costs differ widely, run "trikey reindex".
      - alert: TrikeyStraggler
        expr: >-
          max by (worker) (trikey_batch_finish_seconds) > 1.5 * scalar(quantile(0.5, trikey_batch_finish_seconds))
          and on () sum(rate(trikey_words_indexed_total[10m])) > 10000
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.worker }} ends its batches long after the others."
          action: Check its node for CPU throttling and a slow disk; move the pod, or drain the worker.
      - alert: TrikeyIndexingStalled
        expr: max(trikey_task_queue_depth) > 0 unless on () sum(increase(trikey_tasks_total{outcome="ok"}[10m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Tasks are waiting and none is being finished.
          action: Read the workers' logs, and check that NATS has a quorum and room on its volumes.
      - alert: TrikeyTasksFailing
        expr: sum by (worker) (increase(trikey_tasks_total{outcome="failed"}[15m])) > 2
        labels: { severity: warning }
        annotations:
          summary: "Tasks are failing on {{ $labels.worker }}."
          action: Read the "task failed" lines in its log, which give the cause.
      - alert: TrikeyMergesFailing
        expr: sum(increase(trikey_background_failures_total[30m])) > 2
        labels: { severity: warning }
        annotations:
          summary: Merges or sweeps are failing, so queries will slow down.
          action: Read the coordinator's log for the cause, and run "trikey verify".

  - name: trikey-queries
    rules:
      - alert: TrikeyQueriesSlow
        expr: histogram_quantile(0.99, sum by (route, le) (rate(trikey_query_duration_seconds_bucket[5m]))) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 1% of {{ $labels.route }} queries take more than half a second."
          action: If they read many postings, narrow the windows or run "trikey compact"; if not, add routers.
      - alert: TrikeyQueriesFailing
        expr: >-
          sum(rate(trikey_grpc_requests_total{method="Search",
          outcome=~"unavailable|overloaded|timeout|corrupt|io|internal"}[5m]))
          / sum(rate(trikey_grpc_requests_total{method="Search"}[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of searches fail through no fault of the caller."
          action: See the outcome on the dashboard; add routers for "overloaded", and check replicas for "unavailable".
