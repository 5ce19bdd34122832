<?xml version="1.0"?>
<!-- KUKA youBot arm and gripper, fixed in place. Joint names, origins, ranges and the arm's speeds are the
     vendor's nominal figures. Shapes, efforts and the fingers' speed are rough estimates. -->
<robot name="youbot">
  <material name="paint"><color rgba="1 0.5 0.05 1"/></material>
  <material name="dark"><color rgba="0.2 0.2 0.22 1"/></material>

  <link name="base_link"/>
  <joint name="arm_joint_0" type="fixed">
    <parent link="base_link"/>
    <child link="arm_link_0"/>
  </joint>
  <link name="arm_link_0">
    <visual>
      <origin xyz="0.024 0 0.03" rpy="0 0 0"/>
      <geometry><cylinder radius="0.08" length="0.06"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="arm_joint_1" type="revolute">
    <parent link="arm_link_0"/>
    <child link="arm_link_1"/>
    <origin xyz="0.024 0 0.096" rpy="0 0 2.9670597284"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="5.8992" velocity="1.5707963268" effort="10"/>
  </joint>
  <link name="arm_link_1">
    <visual>
      <origin xyz="0 0 0.01" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.09"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="arm_joint_2" type="revolute">
    <parent link="arm_link_1"/>
    <child link="arm_link_2"/>
    <origin xyz="0.033 0 0.019" rpy="0 -1.1344640138 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="2.7053" velocity="1.5707963268" effort="10"/>
  </joint>
  <link name="arm_link_2">
    <visual>
      <origin xyz="0 0 0.0775" rpy="0 0 0"/>
      <geometry><box size="0.06 0.07 0.2"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="arm_joint_3" type="revolute">
    <parent link="arm_link_2"/>
    <child link="arm_link_3"/>
    <origin xyz="0 0 0.155" rpy="0 2.5481807079 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-5.1836" upper="0" velocity="1.5707963268" effort="10"/>
  </joint>
  <link name="arm_link_3">
    <visual>
      <origin xyz="0 0 0.0675" rpy="0 0 0"/>
      <geometry><box size="0.05 0.06 0.18"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="arm_joint_4" type="revolute">
    <parent link="arm_link_3"/>
    <child link="arm_link_4"/>
    <origin xyz="0 0 0.135" rpy="0 -1.7889624833 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="3.5779" velocity="1.5707963268" effort="10"/>
  </joint>
  <link name="arm_link_4">
    <visual>
      <origin xyz="0 0 0.045" rpy="0 0 0"/>
      <geometry><box size="0.05 0.05 0.13"/></geometry>
      <material name="paint"/>
    </visual>
  </link>

  <joint name="arm_joint_5" type="revolute">
    <parent link="arm_link_4"/>
    <child link="arm_link_5"/>
    <origin xyz="-0.002 0 0.130" rpy="0 0 2.9234264971"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="5.8469" velocity="1.5707963268" effort="10"/>
  </joint>
  <link name="arm_link_5">
    <visual>
      <origin xyz="0 0 0.0075" rpy="0 0 0"/>
      <geometry><box size="0.05 0.09 0.055"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="gripper_finger_joint_l" type="prismatic">
    <parent link="arm_link_5"/>
    <child link="gripper_finger_link_l"/>
    <origin xyz="0.004 0.008 0.046" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.0115" velocity="0.01" effort="10"/>
  </joint>
  <link name="gripper_finger_link_l">
    <visual>
      <origin xyz="0 -0.001 0.0105" rpy="0 0 0"/>
      <geometry><box size="0.019 0.014 0.045"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <joint name="gripper_finger_joint_r" type="prismatic">
    <parent link="arm_link_5"/>
    <child link="gripper_finger_link_r"/>
    <origin xyz="0.004 -0.008 0.046" rpy="0 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.0115" velocity="0.01" effort="10"/>
  </joint>
  <link name="gripper_finger_link_r">
    <visual>
      <origin xyz="0 0.001 0.0105" rpy="0 0 0"/>
      <geometry><box size="0.019 0.014 0.045"/></geometry>
      <material name="dark"/>
    </visual>
  </link>
</robot>
