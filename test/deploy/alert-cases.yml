# For "promtool test rules". Each case lists all the alerts that fire at a moment, so it also shows that no other does.
rule_files:
  - ../../deploy/prometheus/alerts.yml
evaluation_interval: 1m
tests:
  - name: a process that stays down, but not one that restarts
    interval: 1m
    input_series:
      - &router { series: 'up{job="trikey", role="router", instance="router-0"}', values: 1x60 }
      - &coordinator { series: trikey_coordinator_active, values: 1x60 }
      - { series: 'up{job="trikey", role="worker", instance="worker-0"}', values: 0x20 }
      - { series: 'up{job="trikey", role="worker", instance="worker-1"}', values: 1x3 0x2 1x20 }
    promql_expr_test:
      - expr: &firing count without (alertstate, job, role) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - { labels: '{alertname="TrikeyProcessDown", severity="warning", instance="worker-0"}', value: 1 }

  - name: a worker that is no target at all
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: trikey_workers_expected, values: 2x40 }
      - { series: 'up{job="trikey", role="worker", instance="worker-0"}', values: 1x40 }
      - { series: 'up{job="trikey", role="worker", instance="worker-1"}', values: _x15 1x25 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - { labels: '{alertname="TrikeyWorkersMissing", severity="warning"}', value: 1 }
      - { expr: *firing, eval_time: 20m, exp_samples: [] }

  - name: only a standby and no router
    interval: 1m
    input_series:
      - { series: "trikey_coordinator_active", values: 0x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="TrikeyNoRouter", severity="critical"}', value: 1 }
          - { labels: '{alertname="TrikeyNoActiveCoordinator", severity="critical"}', value: 1 }

  - name: one process is cut off from NATS
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: 'trikey_nats_connected{instance="worker-0"}', values: 0x10 }
      - { series: 'trikey_nats_connected{instance="worker-1"}', values: 1x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="TrikeyNatsOutOfReach", severity="warning", instance="worker-0"}', value: 1 }

  - name: a file loses one replica, then the other, then gets both back
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: "trikey_replicas_desired", values: 2x60 }
      - { series: 'trikey_replicas_in_sync{file="0"}', values: 2x60 }
      - { series: 'trikey_replicas_in_sync{file="1"}', values: 1x19 0x9 2x9 }
    promql_expr_test:
      - { expr: *firing, eval_time: 14m, exp_samples: [] }
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - { labels: '{alertname="TrikeyIndexFilesShortOfReplicas", severity="warning"}', value: 1 }
      - expr: *firing
        eval_time: 22m
        exp_samples:
          - { labels: '{alertname="TrikeyIndexFilesShortOfReplicas", severity="warning"}', value: 1 }
          - { labels: '{alertname="TrikeyIndexFilesUnavailable", severity="critical"}', value: 1 }
      - { expr: *firing, eval_time: 31m, exp_samples: [] }

  - name: one volume is 80% full, and another 70%
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: 'trikey_disk_used_bytes{worker="a"}', values: 80x20 }
      - { series: 'trikey_disk_free_bytes{worker="a"}', values: 20x20 }
      - { series: 'trikey_disk_used_bytes{worker="b"}', values: 70x20 }
      - { series: 'trikey_disk_free_bytes{worker="b"}', values: 30x20 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - { labels: '{alertname="TrikeyDiskFilling", severity="warning", worker="a"}', value: 1 }
    alert_rule_test:
      - alertname: TrikeyDiskFilling
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, worker: a }
            exp_annotations:
              summary: a has 20% of its volume left.
              action: Enlarge its volume or add a worker; a merge needs room for a second copy of what it merges.

  - name: a straggler counts only while indexing goes on
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: "trikey_words_indexed_total", values: 0+6000000x30 180000000x30 }
      - { series: "trikey_utilization_ratio", values: 0.5x60 }
      - { series: 'trikey_batch_finish_seconds{worker="a"}', values: 20x60 }
      - { series: 'trikey_batch_finish_seconds{worker="b"}', values: 22x60 }
      - { series: 'trikey_batch_finish_seconds{worker="c"}', values: 60x60 }
    promql_expr_test:
      - { expr: *firing, eval_time: 14m, exp_samples: [] }
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="TrikeyStraggler", severity="warning", worker="c"}', value: 1 }
          - { labels: '{alertname="TrikeyWorkersUnevenlyBusy", severity="info"}', value: 1 }
      - { expr: *firing, eval_time: 45m, exp_samples: [] }

  - name: even workers with a queue that moves
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: "trikey_words_indexed_total", values: 0+6000000x30 }
      - { series: "trikey_utilization_ratio", values: 0.9x30 }
      - { series: "trikey_task_queue_depth", values: 40x30 }
      - { series: 'trikey_tasks_total{worker="a", outcome="ok"}', values: 0+10x30 }
      - { series: 'trikey_batch_finish_seconds{worker="a"}', values: 20x60 }
      - { series: 'trikey_batch_finish_seconds{worker="b"}', values: 22x60 }
      - { series: 'trikey_batch_finish_seconds{worker="c"}', values: 30x60 }
    promql_expr_test:
      - { expr: *firing, eval_time: 25m, exp_samples: [] }

  - name: a queue that stops moving
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: "trikey_task_queue_depth", values: 40x60 }
      - { series: 'trikey_tasks_total{worker="a", outcome="ok"}', values: 0+10x5 50x55 }
    promql_expr_test:
      - { expr: *firing, eval_time: 20m, exp_samples: [] }
      - expr: *firing
        eval_time: 27m
        exp_samples:
          - { labels: '{alertname="TrikeyIndexingStalled", severity="warning"}', value: 1 }

  - name: failures that repeat, but not a single one
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: 'trikey_tasks_total{worker="a", outcome="failed"}', values: 0x10 1+1x10 }
      - { series: 'trikey_tasks_total{worker="b", outcome="failed"}', values: 0x5 1x15 }
      - { series: "trikey_background_failures_total", values: 0x10 1+1x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 11m, exp_samples: [] }
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="TrikeyTasksFailing", severity="warning", worker="a"}', value: 1 }
          - { labels: '{alertname="TrikeyMergesFailing", severity="warning"}', value: 1 }

  - name: 5% of one route are slow, and 0.5% of another
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: 'trikey_query_duration_seconds_bucket{route="positional", le="0.256"}', values: 0+950x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="positional", le="0.512"}', values: 0+950x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="positional", le="1.024"}', values: 0+1000x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="positional", le="+Inf"}', values: 0+1000x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="mixed", le="0.256"}', values: 0+995x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="mixed", le="0.512"}', values: 0+995x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="mixed", le="1.024"}', values: 0+1000x20 }
      - { series: 'trikey_query_duration_seconds_bucket{route="mixed", le="+Inf"}', values: 0+1000x20 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - { labels: '{alertname="TrikeyQueriesSlow", severity="warning", route="positional"}', value: 1 }

  - name: shed searches count, and malformed ones do not
    interval: 1m
    input_series:
      - *router
      - *coordinator
      - { series: 'trikey_grpc_requests_total{method="Search", outcome="ok"}', values: 0+100x30 }
      - { series: 'trikey_grpc_requests_total{method="Search", outcome="invalid"}', values: 0+50x30 }
      - { series: 'trikey_grpc_requests_total{method="Search", outcome="overloaded"}', values: 0x10 10+10x20 }
    promql_expr_test:
      - { expr: *firing, eval_time: 10m, exp_samples: [] }
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="TrikeyQueriesFailing", severity="critical"}', value: 1 }
