rosbag2_bagfile_information:
  version: 9
  storage_identifier: mcap
  duration:
    nanoseconds: 19716120166
  starting_time:
    nanoseconds_since_epoch: 1797823225167378966
  message_count: 1296
  topics_with_message_count:
  - topic_metadata:
      name: /control_state
      type: bci_interfaces/msg/ControlState
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
      type_description_hash: RIHS01_e616a3aa66ce607198440bac70a0301fbfd0ac82fb1ea32ec34d6402d0486339
    message_count: 388
  - topic_metadata:
      name: /signal_info
      type: bci_interfaces/msg/SignalInfo
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
      name: /signal
      type: bci_interfaces/msg/Signal
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
    message_count: 576
  - topic_metadata:
      name: /intent
      type: bci_interfaces/msg/Intent
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
      type_description_hash: RIHS01_b4569d4b5ade66324545af1c1eb22a7b5a16db7e893143a1c926420281d0ab1e
    message_count: 244
  - topic_metadata:
      name: /command
      type: bci_interfaces/msg/Command
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
      type_description_hash: RIHS01_21849d2a28acb3ba37b5b793df74dbb09183422a54df8391b0f82ee32e38f675
    message_count: 86
  - topic_metadata:
      name: /result
      type: std_msgs/msg/String
      serialization_format: cdr
      offered_qos_profiles:
      - history: unknown
        depth: 0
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
      type_description_hash: RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
    message_count: 1
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - run-2026-12-01-101000_0.mcap
  files:
  - path: run-2026-12-01-101000_0.mcap
    duration:
      nanoseconds: 19716120166
    starting_time:
      nanoseconds_since_epoch: 1797823225167378966
    message_count: 1296
  custom_data:
    model: model-2026-12-01-100500.bci
    state_machine: '{"gestures":{"switch":"raise_brow","forward":"open_mouth","left":"left_smirk","right":"right_smirk","backward":"pout_mouth"},"criteria":{"switch":0.95,"forward":0.7,"backward":0.7,"left":0.7,"right":0.7},"stages":{},"selection_s":5.0,"flicker":null,"held":[],"vote_s":0.2,"release_s":0.3,"repeat_after_s":1.6,"repeat_every_s":0.6,"command_lifetime_s":0.6,"timeout_s":2.0,"settle_s":1.0,"interlocks":[],"robot_slows":false}'
    task: teleop
    namespace: /
    synthetic: 'true'
    bci_format: '1'
  ros_distro: jazzy
