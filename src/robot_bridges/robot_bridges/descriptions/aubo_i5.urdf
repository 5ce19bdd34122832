<?xml version="1.0"?>
<!-- AUBO i5. Joint names, origins, ranges and speeds are the vendor's nominal figures.
     Shapes and efforts are rough estimates; a keep-out margin must allow for that. -->
<robot name="aubo_i5">
  <material name="paint"><color rgba="0.95 0.45 0.1 1"/></material>

  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.035" rpy="0 0 0"/>
      <geometry><cylinder radius="0.075" length="0.07"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="shoulder_joint" type="revolute">
    <parent link="base_link"/>
    <child link="shoulder_Link"/>
    <origin xyz="0 0 0.122" rpy="0 0 3.1415926536"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="2.5964" effort="200"/>
  </joint>
  <link name="shoulder_Link">
    <visual>
      <origin xyz="0 0.04 0" rpy="1.5707963268 0 0"/>
      <geometry><cylinder radius="0.06" length="0.2"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="upperArm_joint" type="revolute">
    <parent link="shoulder_Link"/>
    <child link="upperArm_Link"/>
    <origin xyz="0 0.1215 0" rpy="-1.5707963268 -1.5707963268 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="2.5964" effort="200"/>
  </joint>
  <link name="upperArm_Link">
    <visual>
      <origin xyz="0.204 0 0" rpy="0 1.5707963268 0"/>
      <geometry><cylinder radius="0.05" length="0.5"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="foreArm_joint" type="revolute">
    <parent link="upperArm_Link"/>
    <child link="foreArm_Link"/>
    <origin xyz="0.408 0 0" rpy="-3.1415926536 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="2.5964" effort="200"/>
  </joint>
  <link name="foreArm_Link">
    <visual>
      <origin xyz="0.188 0 0.1" rpy="0 1.5707963268 0"/>
      <geometry><cylinder radius="0.04" length="0.44"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="wrist1_joint" type="revolute">
    <parent link="foreArm_Link"/>
    <child link="wrist1_Link"/>
    <origin xyz="0.376 0 0" rpy="3.1415926536 0 1.5707963268"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="3.1105" effort="35"/>
  </joint>
  <link name="wrist1_Link">
    <visual>
      <origin xyz="0 0 0.04" rpy="0 0 0"/>
      <geometry><cylinder radius="0.04" length="0.17"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="wrist2_joint" type="revolute">
    <parent link="wrist1_Link"/>
    <child link="wrist2_Link"/>
    <origin xyz="0 0.1025 0" rpy="-1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="3.1105" effort="35"/>
  </joint>
  <link name="wrist2_Link">
    <visual>
      <origin xyz="0 0 -0.02" rpy="0 0 0"/>
      <geometry><cylinder radius="0.04" length="0.13"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="wrist3_joint" type="revolute">
    <parent link="wrist2_Link"/>
    <child link="wrist3_Link"/>
    <origin xyz="0 -0.094 0" rpy="1.5707963268 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185" upper="6.283185" velocity="3.1105" effort="35"/>
  </joint>
  <link name="wrist3_Link">
    <visual>
      <origin xyz="0 0 -0.05" rpy="0 0 0"/>
      <geometry><cylinder radius="0.035" length="0.1"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="ee_joint" type="fixed">
    <parent link="wrist3_Link"/>
    <child link="ee_link"/>
    <origin xyz="0 0 0" rpy="0 0 1.5707963268"/>
  </joint>
  <link name="ee_link"/>
</robot>
