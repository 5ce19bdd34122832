rosbag2_bagfile_information:
  version: 9
  storage_identifier: mcap
  duration:
    nanoseconds: 3468750000
  starting_time:
    nanoseconds_since_epoch: 0
  message_count: 151
  topics_with_message_count:
  - topic_metadata:
      name: /signal_info
      type: bci_interfaces/msg/SignalInfo
      serialization_format: cdr
      offered_qos_profiles:
      - history: keep_last
        depth: 1
        reliability: reliable
        durability: transient_local
        deadline:
          sec: 9223372036
          nsec: 854775807
        lifespan:
          sec: 9223372036
          nsec: 854775807
        liveliness: automatic
        liveliness_lease_duration:
          sec: 9223372036
          nsec: 854775807
        avoid_ros_namespace_conventions: false
      type_description_hash: RIHS01_fbb02557875ef60ba5667e3c5f96876843767aa6574a95412d73c5e165fcd367
    message_count: 1
  - topic_metadata:
      name: /event
      type: bci_interfaces/msg/Event
      serialization_format: cdr
      offered_qos_profiles:
      - history: keep_last
        depth: 100
        reliability: reliable
        durability: volatile
        deadline:
          sec: 9223372036
          nsec: 854775807
        lifespan:
          sec: 9223372036
          nsec: 854775807
        liveliness: automatic
        liveliness_lease_duration:
          sec: 9223372036
          nsec: 854775807
        avoid_ros_namespace_conventions: false
      type_description_hash: RIHS01_c2854edd19636184b2d999e527535fd7431eb288910cb6a7de8a76d274adc43b
    message_count: 2
  - topic_metadata:
      name: /signal
      type: bci_interfaces/msg/Signal
      serialization_format: cdr
      offered_qos_profiles:
      - history: keep_last
        depth: 500
        reliability: reliable
        durability: volatile
        deadline:
          sec: 9223372036
          nsec: 854775807
        lifespan:
          sec: 9223372036
          nsec: 854775807
        liveliness: automatic
        liveliness_lease_duration:
          sec: 9223372036
          nsec: 854775807
        avoid_ros_namespace_conventions: false
      type_description_hash: RIHS01_34856e83b2c62ebf7e00dfc26a656a1e9641a23fa33a9fd38a1fe0903d866112
    message_count: 148
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - calibration-2026-12-01-100000_0.mcap
  files:
  - path: calibration-2026-12-01-100000_0.mcap
    duration:
      nanoseconds: 3468750000
    starting_time:
      nanoseconds_since_epoch: 0
    message_count: 151
  custom_data:
    decoder: face
    synthetic: 'true'
    bci_format: '1'
  ros_distro: jazzy
