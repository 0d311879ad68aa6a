version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
    - COMMENT_SERVICE
    - COMMENT_RPC
  # Internal streams that all carry the same pieces of parcels.
  ignore_only:
    RPC_REQUEST_RESPONSE_UNIQUE: [proto/trikey/v1/transfer_service.proto]
    RPC_REQUEST_STANDARD_NAME: [proto/trikey/v1/transfer_service.proto]
    RPC_RESPONSE_STANDARD_NAME: [proto/trikey/v1/transfer_service.proto]
breaking:
  use:
    - FILE
