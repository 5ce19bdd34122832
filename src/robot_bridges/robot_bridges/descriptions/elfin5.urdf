<?xml version="1.0"?>
<!-- Han's Robot Elfin 5. Joint names, origins, ranges and speeds are the vendor's nominal figures.
     Shapes and efforts are rough estimates; a keep-out margin must allow for that. -->
<robot name="elfin5">
  <material name="paint"><color rgba="0.9 0.9 0.92 1"/></material>

  <link name="elfin_base_link">
    <visual>
      <origin xyz="0 0 0.07" rpy="0 0 0"/>
      <geometry><cylinder radius="0.08" length="0.14"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint1" type="revolute">
    <parent link="elfin_base_link"/>
    <child link="elfin_link1"/>
    <origin xyz="0 0 0.22" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1.57" effort="200"/>
  </joint>
  <link name="elfin_link1">
    <visual>
      <origin xyz="0 0 -0.02" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.16"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint2" type="revolute">
    <parent link="elfin_link1"/>
    <child link="elfin_link2"/>
    <origin xyz="0 0 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.35" upper="2.35" velocity="1.57" effort="200"/>
  </joint>
  <link name="elfin_link2">
    <visual>
      <origin xyz="0 0.19 0.12" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.055" length="0.48"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint3" type="revolute">
    <parent link="elfin_link2"/>
    <child link="elfin_link3"/>
    <origin xyz="0 0.38 0" rpy="3.1416 0 1.5708"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.61" upper="2.61" velocity="1.57" effort="200"/>
  </joint>
  <link name="elfin_link3">
    <visual>
      <origin xyz="0 0 -0.03" rpy="0 0 0"/>
      <geometry><cylinder radius="0.055" length="0.18"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint4" type="revolute">
    <parent link="elfin_link3"/>
    <child link="elfin_link4"/>
    <origin xyz="0 0 0" rpy="1.5708 0 1.5708"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1.57" effort="50"/>
  </joint>
  <link name="elfin_link4">
    <visual>
      <origin xyz="0 0 0.21" rpy="0 0 0"/>
      <geometry><cylinder radius="0.045" length="0.42"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint5" type="revolute">
    <parent link="elfin_link4"/>
    <child link="elfin_link5"/>
    <origin xyz="0 0 0.42" rpy="-1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.56" upper="2.56" velocity="1.57" effort="50"/>
  </joint>
  <link name="elfin_link5">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.045" length="0.14"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_joint6" type="revolute">
    <parent link="elfin_link5"/>
    <child link="elfin_link6"/>
    <origin xyz="0 0 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1.57" effort="50"/>
  </joint>
  <link name="elfin_link6">
    <visual>
      <origin xyz="0 0 0.08" rpy="0 0 0"/>
      <geometry><cylinder radius="0.04" length="0.15"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="elfin_end_joint" type="fixed">
    <parent link="elfin_link6"/>
    <child link="elfin_end_link"/>
    <origin xyz="0 0 0.1565" rpy="0 0 0"/>
  </joint>
  <link name="elfin_end_link"/>
</robot>
